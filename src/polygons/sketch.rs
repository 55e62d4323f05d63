//! A coarse raster of a polygon, which answers most point-in-polygon tests without reading its edges.

use geo::{BoundingRect, Coord, Polygon};

use super::interior::{extent, rings};

const CELLS: usize = u16::BITS as usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Inside,
    Border,
    Outside,
}

#[derive(Debug, Default)]
pub struct CoarseMask {
    corner: Coord,
    cells_per_degree: Coord,
    /// For each row, a bit for each cell that no edge reaches. `inside` marks those of them that are inside.
    clear: [u16; CELLS],
    inside: [u16; CELLS],
}

impl CoarseMask {
    /// `side` is the exact point-in-polygon test.
    pub fn new(polygon: &Polygon, side: impl Fn(Coord) -> Side) -> Self {
        let Some(rect) = extent(polygon) else { return Self::default() };
        let [x, y] = [rect.width(), rect.height()].map(|side| CELLS as f64 / side.max(1e-9));
        let mut sketch = Self {
            corner: rect.min(),
            cells_per_degree: Coord { x, y },
            clear: [u16::MAX; CELLS],
            inside: [0; CELLS],
        };
        for edge in rings(polygon).flat_map(geo::LineString::lines) {
            let reach = edge.bounding_rect();
            let ([west, south], [east, north]) =
                (sketch.cell(reach.min()), sketch.cell(reach.max()));
            for row in &mut sketch.clear[south..=north] {
                *row &= !(u16::MAX >> (CELLS - 1 - east) & u16::MAX << west);
            }
        }
        for [column, row] in (0..CELLS * CELLS).map(|cell| [cell % CELLS, cell / CELLS]) {
            let middle =
                sketch.corner + Coord { x: (column as f64 + 0.5) / x, y: (row as f64 + 0.5) / y };
            // If rounding puts a cell's middle in another cell, leave the cell to the exact test.
            if sketch.cell(middle) != [column, row] {
                sketch.clear[row] &= !(1 << column);
            }
            if sketch.clear[row] >> column & 1 == 1 && side(middle) == Side::Inside {
                sketch.inside[row] |= 1 << column;
            }
        }
        sketch
    }

    fn cell(&self, at: Coord) -> [usize; 2] {
        let (Coord { x, y }, scale) = (at - self.corner, self.cells_per_degree);
        [x * scale.x, y * scale.y].map(|cells| (cells as usize).min(CELLS - 1))
    }

    /// Which side of the outline a point in the bounding box is on. `None` if it is too near an edge to tell.
    pub fn side(&self, at: Coord) -> Option<Side> {
        let [column, row] = self.cell(at);
        let side = if self.inside[row] >> column & 1 == 1 { Side::Inside } else { Side::Outside };
        (self.clear[row] >> column & 1 == 1).then_some(side)
    }
}
