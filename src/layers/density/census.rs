//! Counts the points in squares around each point, which sets its bandwidth.

use super::Bandwidth;
use crate::grid::{Offset, TILE_PIXELS, Zoom};

/// A summed-area table of cells a quarter as wide as the smallest square. A square is centred on
/// the cell corner nearest to its point, and corners are the same from every tile.
pub struct Census {
    /// Entry (x, y) counts the points before corner (x, y) on both axes, once closed.
    sums: Vec<u32>,
    corners: usize,
    /// Cells between the table's edge and the tile's.
    border: i32,
    /// From world units to cells.
    shift: u32,
    classes: usize,
    crowd: u32,
}

impl Census {
    /// `None` if the bandwidth is fixed.
    pub fn new(bandwidth: Bandwidth, zoom: Zoom, crowd: u32) -> Option<Self> {
        let cell = bandwidth.smallest_square()? / 4;
        let border = bandwidth.margin() / cell;
        let corners = (TILE_PIXELS as i32 / cell + 2 * border + 1) as usize;
        let (shift, classes) = (zoom.pixel_shift() + cell.ilog2(), bandwidth.sigmas().len());
        Some(Self { sums: vec![0; corners * corners], corners, border, shift, classes, crowd })
    }

    #[inline]
    pub fn add(&mut self, at: Offset) {
        let [x, y] = at.cells(self.shift).map(|cell| (cell + self.border + 1) as usize);
        self.sums[y * self.corners + x] += 1;
    }

    /// Call after the last [`Census::add`].
    pub fn close(&mut self) {
        let mut above = vec![0u32; self.corners];
        for row in self.sums.chunks_exact_mut(self.corners) {
            let mut before = 0u32;
            for (sum, above) in row.iter_mut().zip(&mut above) {
                before = before.wrapping_add(*sum);
                *above = above.wrapping_add(before);
                *sum = *above;
            }
        }
    }

    /// The widest class whose square around `at` is not crowded, or else the narrowest.
    #[inline]
    pub fn class(&self, at: Offset) -> usize {
        let [x, y] =
            at.cells(self.shift - 1).map(|half| (((half + 1) >> 1) + self.border) as usize);
        let sum = |x: usize, y: usize| self.sums[y * self.corners + x];
        let count = |r: usize| {
            let outer = sum(x + r, y + r).wrapping_add(sum(x - r, y - r));
            outer.wrapping_sub(sum(x - r, y + r)).wrapping_sub(sum(x + r, y - r))
        };
        (1..self.classes).take_while(|class| count(2 << class) <= self.crowd).count()
    }
}
