//! Sums many Gaussians at once: bin on a grid that suits their σ, blur, enlarge.
//!
//! Binning and enlarging both use the quadratic B-spline, which widens every kernel by the same
//! known amount wherever its point lies. The blur is narrowed to match, so cells can be as large
//! as half of σ.

use serde::{Deserialize, Serialize};

use crate::grid::{Key, Offset, Position, TILE_PIXELS, Zoom};
use crate::summary::Summary;

const TILE: usize = TILE_PIXELS as usize;

/// The blur is cut off at this multiple of its σ.
const CUT_OFF: f64 = 3.7;

/// The whole map's weight in fixed point, chosen so that no sum can overflow.
pub const WHOLE: f64 = (1u64 << 62) as f64;

/// Converts a weight to fixed point. A missing weight (NaN) becomes 0.
#[inline]
pub fn fixed(weight: f64, total: f64) -> u64 {
    (weight / total * WHOLE) as u64
}

/// A position within its cell is rounded to this many bits, which moves it by under σ/128 along each axis. At
/// low zooms many points then coincide, and a filter need only count them.
const POSITION_BITS: u32 = 5;

/// The side of a cell in pixels: the greatest power of two up to half of σ.
fn cell_pixels(sigma: f64) -> usize {
    1 << ((sigma / 2.0) as usize).max(1).ilog2()
}

/// The blur's σ in cells. Binning adds a variance of h²/4 for cells of h pixels, and enlarging to
/// single pixels adds (h² − 1)/4.
fn blur_sigma(sigma: f64) -> f64 {
    let h = cell_pixels(sigma) as f64;
    (sigma * sigma - h * h / 2.0 + 0.25).sqrt() / h
}

fn blur_radius(sigma: f64) -> usize {
    (CUT_OFF * blur_sigma(sigma)).ceil() as usize
}

/// The distance in pixels past which a kernel is zero: the blur, and a cell each for binning and enlarging.
pub fn reach(sigma: f64) -> i32 {
    ((blur_radius(sigma) + 2) * cell_pixels(sigma)) as i32
}

/// A coordinate's B-spline weights, out of 2⁶⁴, for the previous cell, its own cell and the next.
#[inline]
fn spline(units: u32, shift: u32) -> [u64; 3] {
    // How far through its cell the coordinate lies, out of 2³², taken at the middle of its rounding step.
    let bits = shift.min(POSITION_BITS);
    let t = (units >> (shift - bits) << 1 | 1) << (31 - bits);
    let [before, after] = [t.wrapping_neg(), t].map(|t| u64::from(t).pow(2) / 2);
    [before, (before + after).wrapping_neg(), after]
}

/// What one point adds to the three by three cells around its own, row by row.
type Stamp = [[u64; 3]; 3];

#[inline]
fn stamp(at: Position, weight: u64, shift: u32) -> Stamp {
    let part = |whole: u64, share: u64| ((u128::from(whole) * u128::from(share)) >> 64) as u64;
    let across = spline(at.x, shift).map(|share| part(weight, share));
    spline(at.y, shift).map(|down| across.map(|across| part(across, down)))
}

/// The stamp of a point of one weight at each rounded position in a cell, in Morton order.
pub struct Stamps {
    weight: u64,
    all: Box<[Stamp]>,
}

impl Stamps {
    const COUNT: u64 = 1 << (2 * POSITION_BITS);

    pub fn new(weight: u64) -> Self {
        let at_place = |place| stamp(Key(place).position(), weight, POSITION_BITS);
        Self { weight, all: (0..Self::COUNT).map(at_place).collect() }
    }
}

/// The binned weight of the points of one σ in and around a tile.
#[derive(Serialize, Deserialize)]
pub struct Grid {
    sigma: f64,
    /// The weight in each cell, row by row. Empty until a point is added.
    sums: Vec<i64>,
    side: usize,
    /// The number of cells between the grid's edge and the tile's.
    border: usize,
    /// The right shift that turns world units into cells.
    shift: u32,
}

impl Summary for Grid {
    fn merge(&mut self, other: Self) {
        self.sums.resize(self.sums.len().max(other.sums.len()), 0);
        self.sums.iter_mut().zip(other.sums).for_each(|(all, more)| *all += more);
    }
}

impl Grid {
    pub fn new(sigma: f64, zoom: Zoom) -> Self {
        let (cell, border) = (cell_pixels(sigma), blur_radius(sigma) + 3);
        let (side, shift) = (TILE / cell + 2 * border, zoom.pixel_shift() + cell.ilog2());
        Self { sigma, sums: Vec::new(), side, border, shift }
    }

    /// The quadtree level of the grid's cells.
    pub fn level(&self) -> u32 {
        32 - self.shift
    }

    /// The deepest quadtree level at which a point's position affects the grid.
    pub fn finest_level(&self) -> u32 {
        (self.level() + POSITION_BITS).min(32)
    }

    /// Adds points, given as key, weight and number of copies. All lie in the cell that holds `cell`.
    #[inline]
    pub fn add(
        &mut self,
        cell: Offset,
        usual: &Stamps,
        points: impl Iterator<Item = (Key, u64, u64)>,
    ) {
        let [x, y] = cell.cells(self.shift).map(|cell| (cell + self.border as i32 - 1) as usize);
        if x.max(y) >= self.side - 2 {
            return;
        }
        let mut block = [[0; 3]; 3];
        for (key, weight, copies) in points {
            let own = match self.shift.checked_sub(POSITION_BITS) {
                Some(finer) if weight == usual.weight => {
                    usual.all[((key.0 >> (2 * finer)) % Stamps::COUNT) as usize]
                }
                _ => stamp(key.position(), weight, self.shift),
            };
            let sums = block.as_flattened_mut().iter_mut();
            sums.zip(own.as_flattened()).for_each(|(sum, more)| *sum += more * copies);
        }
        if self.sums.is_empty() {
            self.sums = vec![0; self.side * self.side];
        }
        for (row, more) in (y..).zip(block) {
            let sums = self.sums[row * self.side + x..][..3].iter_mut();
            sums.zip(more).for_each(|(sum, more)| *sum += more as i64);
        }
    }

    /// Adds the blurred grid to `plane`, which has cells of the same size. Each loop runs along a
    /// row, so that it compiles to vector instructions.
    fn blur_onto(&self, plane: &mut Plane, unit: f64) {
        let (radius, sigma) = (blur_radius(self.sigma) as i32, blur_sigma(self.sigma));
        let bell = (-radius..=radius).map(|i| libm::exp(-0.5 * (f64::from(i) / sigma).powi(2)));
        let total: f64 = bell.clone().sum();
        let taps: Vec<f32> = bell.map(|height| (height / total) as f32).collect();
        let per_pixel = (unit / cell_pixels(self.sigma).pow(2) as f64) as f32;

        let side = plane.side();
        let (mut line, mut across) = (vec![0.0; self.side], vec![0.0; side]);
        for (y, sums) in self.sums.chunks_exact(self.side).enumerate() {
            if sums.iter().fold(0, |any, sum| any | sum) == 0 {
                continue;
            }
            line.iter_mut().zip(sums).for_each(|(value, &sum)| *value = sum as f32 * per_pixel);
            across.fill(0.0);
            for (k, &tap) in taps.iter().enumerate() {
                add_scaled(&mut across, &line[k + 2..], tap);
            }
            for (k, &tap) in taps.iter().enumerate() {
                if let Some(row) = y.checked_sub(k + 2).filter(|&row| row < side) {
                    add_scaled(&mut plane.values[row * side..][..side], &across, tap);
                }
            }
        }
    }
}

#[inline]
fn add_scaled(sums: &mut [f32], values: &[f32], factor: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * factor);
}

/// Values over a tile and a border of one cell.
pub struct Plane {
    values: Vec<f32>,
    /// The number of cells along one side of the tile.
    cells: usize,
}

impl Plane {
    fn zeros(cells: usize) -> Self {
        Self { values: vec![0.0; (cells + 2).pow(2)], cells }
    }

    fn side(&self) -> usize {
        self.cells + 2
    }

    /// One row of the tile, without the border.
    pub fn row(&self, y: usize) -> &[f32] {
        &self.values[(y + 1) * self.side() + 1..][..self.side() - 2]
    }

    /// Subdivides the plane by Chaikin's rule until the tile is `cells` cells wide.
    pub fn enlarged(self, cells: usize) -> Self {
        if self.cells == cells {
            return self;
        }
        let mut finer = Self::zeros(self.cells * 2);
        let side = finer.side();
        let cut = |a: f32, b: f32| [0.75 * a + 0.25 * b, 0.25 * a + 0.75 * b];
        let (mut upper, mut lower) = (vec![0.0; side], vec![0.0; side]);
        for (y, row) in self.values.chunks_exact(self.side()).enumerate() {
            std::mem::swap(&mut upper, &mut lower);
            for (pair, (&a, &b)) in
                lower.as_chunks_mut().0.iter_mut().zip(row.iter().zip(&row[1..]))
            {
                *pair = cut(a, b);
            }
            let Some(gap) = y.checked_sub(1) else { continue };
            let (first, second) = finer.values[2 * gap * side..][..2 * side].split_at_mut(side);
            for ((first, second), (&a, &b)) in
                first.iter_mut().zip(second).zip(upper.iter().zip(&lower))
            {
                [*first, *second] = cut(a, b);
            }
        }
        finer.enlarged(cells)
    }
}

/// The sum of all the grids' kernels at each pixel, per square pixel. A grid's weights are multiplied by
/// `unit` of its σ. The grids run from narrow to wide. `None` if they are all empty.
pub fn combine(grids: &[Grid], unit: impl Fn(f64) -> f64) -> Option<Plane> {
    let mut sum: Option<Plane> = None;
    for grid in grids.iter().rev().filter(|grid| !grid.sums.is_empty()) {
        let cells = TILE / cell_pixels(grid.sigma);
        let mut plane = sum.map_or_else(|| Plane::zeros(cells), |wider| wider.enlarged(cells));
        grid.blur_onto(&mut plane, unit(grid.sigma));
        sum = Some(plane);
    }
    sum.map(|sum| sum.enlarged(TILE))
}
