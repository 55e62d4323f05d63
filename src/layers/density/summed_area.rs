//! Counts the points in squares around each point, which sets its bandwidth.

use serde::{Deserialize, Serialize};

use super::bandwidth::Bandwidth;
use crate::grid::{Offset, TILE_PIXELS, Zoom};
use crate::summary::Summary;

/// Point counts in and around a tile, in cells a quarter of the smallest square's side; none if σ is fixed.
#[derive(Default, Serialize, Deserialize)]
pub struct CellCounts {
    /// The counts row by row, after a first row and column of zeros.
    cells: Vec<u32>,
    side: usize,
    /// The number of cells between the first counted cell and the tile's edge.
    border: i32,
    /// The right shift that turns world units into cells.
    shift: u32,
}

impl CellCounts {
    pub(super) fn new(bandwidth: Bandwidth, zoom: Zoom) -> Self {
        let Some(cell) = bandwidth.smallest_square().map(|side| side / 4) else {
            return Self::default();
        };
        let border = bandwidth.margin() / cell;
        let side = (TILE_PIXELS as i32 / cell + 2 * border + 1) as usize;
        Self { cells: vec![0; side * side], side, border, shift: zoom.pixel_shift() + cell.ilog2() }
    }

    #[inline]
    pub(super) fn add(&mut self, at: Offset, count: u32) {
        let [x, y] = at.cells(self.shift).map(|cell| (cell + self.border + 1) as usize);
        self.cells[y * self.side + x] += count;
    }

    /// The quadtree level of the cells. `None` if the bandwidth is fixed.
    pub(super) fn level(&self) -> Option<u32> {
        (!self.cells.is_empty()).then(|| 32 - self.shift)
    }

    pub fn summed(mut self) -> SummedAreaTable {
        let mut above = vec![0u32; self.side];
        for row in self.cells.chunks_exact_mut(self.side.max(1)) {
            let mut before = 0u32;
            for (sum, above) in row.iter_mut().zip(&mut above) {
                before = before.wrapping_add(*sum);
                *above = above.wrapping_add(before);
                *sum = *above;
            }
        }
        SummedAreaTable(self)
    }
}

impl Summary for CellCounts {
    fn merge(&mut self, other: Self) {
        self.cells
            .iter_mut()
            .zip(other.cells)
            .for_each(|(all, more)| *all = all.wrapping_add(more));
    }
}

/// Entry (x, y) counts the points before corner (x, y) on both axes. A square is centred on the
/// corner nearest to its point, and corners are the same from every tile.
pub struct SummedAreaTable(CellCounts);

impl SummedAreaTable {
    /// The quadtree level at which a cell's points share their nearest corner. `None` for a fixed bandwidth.
    pub(super) fn level(&self) -> Option<u32> {
        self.0.level().map(|level| level + 1)
    }

    /// The widest bandwidth class whose square around `at` holds at most `crowd` points, or else the
    /// narrowest.
    #[inline]
    pub(super) fn class(&self, at: Offset, classes: usize, crowd: u32) -> usize {
        let CellCounts { cells, side, border, shift } = &self.0;
        if cells.is_empty() {
            return 0;
        }
        let [x, y] = at.cells(shift - 1).map(|half| (((half + 1) >> 1) + border) as usize);
        let sum = |x: usize, y: usize| cells[y * side + x];
        let count = |r: usize| {
            let outer = sum(x + r, y + r).wrapping_add(sum(x - r, y - r));
            outer.wrapping_sub(sum(x - r, y + r)).wrapping_sub(sum(x + r, y - r))
        };
        (1..classes).take_while(|class| count(2 << class) <= crowd).count()
    }
}
