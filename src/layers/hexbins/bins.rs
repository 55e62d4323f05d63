//! Counts the points in and around one tile into its hexagons.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::aggregate::Moments;
use super::categories::CategoryCounts;
use super::lattice::{Hex, Lattice};
use super::width::Width;
use crate::grid::{EXTENT, Offset, Position, TileId, UNITS_PER_PIXEL};
use crate::layers::{Batch, Columns, TileWindow};
use crate::summary::Summary;

/// The hexagons that can hold a point within the [`margin`] start this many rows and columns before the tile.
const BEFORE: i64 = 3;
/// A block of at least this many points is tested for lying wholly in one hexagon.
const WORTH_TESTING: usize = 16;

/// The radius of the largest bubble, in tile units. A tile repeats the bubbles that reach into it.
fn bubble_radius(width: Width) -> i32 {
    width.pixels() / 2 * UNITS_PER_PIXEL
}

/// Whether a bubble whose centre is `at`, in tile units, can reach into the tile.
pub fn is_bubble_in_tile(at: [i32; 2], width: Width) -> bool {
    let reach = -bubble_radius(width)..EXTENT + bubble_radius(width);
    at.iter().all(|axis| reach.contains(axis))
}

/// How far outside a tile, in tile units, a point can be and still count in one of its features.
pub fn margin(width: Width) -> i32 {
    bubble_radius(width) + 2 * Lattice::radius(width) + 1
}

/// How many rows, and how many columns, of hexagons can hold a point in a tile or its margin.
fn span(width: Width) -> usize {
    (2 * EXTENT / (3 * Lattice::radius(width))) as usize + 2 * BEFORE as usize + 2
}

/// A hexagon and the points in it. One that has neither an outline nor a bubble in the tile is
/// only partly counted, and must not be drawn.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Bin {
    pub hex: Hex,
    pub count: u64,
    /// The sum of the points' offsets from the hexagon's centre, in world units.
    offsets: [i64; 2],
    pub categories: CategoryCounts,
    /// The running statistics of each measure.
    pub moments: Vec<Moments>,
    /// The hexagon's index among the tile's hexagons, row by row.
    slot: u16,
}

impl Bin {
    /// The mean position of the points in tile units, if a bubble there reaches into the tile.
    pub fn bubble(&self, tile: TileId, width: Width) -> Option<[i32; 2]> {
        let centre = Lattice::new(tile.zoom, width).centre(self.hex, tile);
        let mean = |sum: i64| if self.count == 1 { sum } else { sum.div_euclid(self.count as i64) };
        let at =
            [0, 1].map(|i| centre[i] + (mean(self.offsets[i]) >> tile.zoom.unit_shift()) as i32);
        is_bubble_in_tile(at, width).then_some(at)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Bins {
    pub width: Width,
    /// For each slot, the index of its bin in `occupied` plus one, or 0 if it has no bin.
    places: Vec<u16>,
    pub occupied: Vec<Bin>,
}

impl Summary for Bins {
    fn merge(&mut self, other: Self) {
        for more in other.occupied {
            let bin = self.bin(more.hex, more.slot, more.moments.len());
            bin.count += more.count;
            bin.offsets = [0, 1].map(|axis| bin.offsets[axis] + more.offsets[axis]);
            bin.categories.merge(more.categories);
            bin.moments.merge(more.moments);
        }
    }
}

impl Bins {
    pub fn new(width: Width) -> Self {
        Self { width, places: vec![0; span(width).pow(2)], occupied: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.occupied.drain(..).for_each(|bin| self.places[usize::from(bin.slot)] = 0);
    }

    /// Fills `order` with the indices of `occupied`, sorted by the hexagons' row and column.
    pub fn sort(&self, order: &mut Vec<usize>) {
        order.clear();
        order.extend(0..self.occupied.len());
        order.sort_unstable_by_key(|&place| self.occupied[place].slot);
    }

    /// Adds the batch's points that are in `window`. Their category codes are less than `categories`.
    pub fn add(&mut self, window: TileWindow, batch: &Batch, categories: usize) {
        let (tile, origin) = (window.tile, window.tile.frame());
        let lattice = Lattice::new(tile.zoom, self.width);
        let holding = |at: Offset| lattice.holding(origin.x + at.x, origin.y + at.y);
        let filler = BinFiller {
            tile,
            lattice,
            span: span(self.width) as i64,
            corner: holding(Offset { x: 0, y: 0 }),
            columns: batch.columns,
            categories,
        };
        if let Some(counts) = batch.columns.counts {
            for entry in batch.points.clone() {
                let (at, count) = (batch.frame.offset(batch.columns.keys[entry]), counts[entry]);
                if window.contains(at) {
                    let sum = Offset { x: at.x * i64::from(count), y: at.y * i64::from(count) };
                    let bin = filler.count(self, holding(at), count.into(), sum);
                    if let Some(codes) = batch.columns.categories {
                        bin.categories.add_many(codes[entry], count, categories);
                    }
                }
            }
            return;
        }
        batch.blocks(|first, positions| {
            let offset = |at: Position| batch.frame.offset_of(at);
            // At low zooms most blocks lie in one hexagon, which is so if their bounding box's corners do.
            if positions.len() >= WORTH_TESTING {
                let (corners, sum) = corners_and_sum(positions);
                let hex = holding(offset(corners[0]));
                if corners.map(offset).iter().all(|&at| window.contains(at) && holding(at) == hex) {
                    let count = positions.len() as i64;
                    let sum = Offset {
                        x: sum[0] - count * batch.frame.x,
                        y: sum[1] - count * batch.frame.y,
                    };
                    return filler.add(self, hex, first..first + positions.len(), sum);
                }
            }
            for (place, at) in (first..).zip(positions.iter().map(|&at| offset(at))) {
                if window.contains(at) {
                    filler.add(self, holding(at), place..place + 1, at);
                }
            }
        });
    }

    #[inline]
    fn bin(&mut self, hex: Hex, slot: u16, measures: usize) -> &mut Bin {
        let place = &mut self.places[usize::from(slot)];
        if *place == 0 {
            let categories = CategoryCounts::default();
            let moments = vec![Moments::default(); measures];
            self.occupied.push(Bin { hex, count: 0, offsets: [0, 0], categories, moments, slot });
            *place = self.occupied.len() as u16;
        }
        &mut self.occupied[usize::from(*place - 1)]
    }
}

/// Adds points to bins. It holds the values that are the same for a whole batch.
struct BinFiller<'a> {
    tile: TileId,
    lattice: Lattice,
    span: i64,
    /// The hexagon at the tile's north-west corner.
    corner: Hex,
    columns: &'a Columns<'a>,
    categories: usize,
}

impl BinFiller<'_> {
    /// Counts points that all lie in `hex`, and whose offsets from the tile's corner add up to `sum`.
    #[inline]
    fn count<'b>(&self, bins: &'b mut Bins, hex: Hex, count: i64, sum: Offset) -> &'b mut Bin {
        let row = hex.row - self.corner.row + BEFORE;
        let column = hex.column - self.corner.column + BEFORE;
        let bin = bins.bin(hex, (row * self.span + column) as u16, self.columns.measures.len());
        let [x, y] = self
            .lattice
            .centre(hex, self.tile)
            .map(|units| i64::from(units) << self.tile.zoom.unit_shift());
        bin.count += count as u64;
        bin.offsets = [bin.offsets[0] + sum.x - count * x, bin.offsets[1] + sum.y - count * y];
        bin
    }

    /// Adds some points of one hexagon to its bin, with their measures and categories.
    #[inline]
    fn add(&self, bins: &mut Bins, hex: Hex, points: Range<usize>, sum: Offset) {
        let bin = self.count(bins, hex, points.len() as i64, sum);
        for (moments, measure) in bin.moments.iter_mut().zip(&self.columns.measures) {
            measure[points.clone()].iter().for_each(|&value| moments.add(value));
        }
        if let Some(codes) = self.columns.categories {
            codes[points].iter().for_each(|&code| bin.categories.add(code, self.categories));
        }
    }
}

/// The corners of the box around some positions, and their sum.
#[inline]
fn corners_and_sum(positions: &[Position]) -> ([Position; 4], [i64; 2]) {
    let (mut min, mut max, mut sum) = ([u32::MAX; 2], [0; 2], [0; 2]);
    for at in positions {
        for (axis, n) in [at.x, at.y].into_iter().enumerate() {
            (min[axis], max[axis]) = (min[axis].min(n), max[axis].max(n));
            sum[axis] += i64::from(n);
        }
    }
    (
        [(min, min), (max, max), (min, max), (max, min)]
            .map(|(a, b)| Position { x: a[0], y: b[1] }),
        sum,
    )
}
