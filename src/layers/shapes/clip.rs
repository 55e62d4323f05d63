//! Clips a shape's outline, label and names to a tile.

use geo::{BooleanOps, Coord, Polygon, Rect};

use super::names::Path;
use super::shape::{Name, Shape};
use crate::grid::EXTENT;
use crate::layers::TileSpan;
use crate::polygons::ring::{self, Point};

const TILE: i64 = EXTENT as i64;
/// A tile has the shapes that come this close, in tile units, so that their strokes are whole.
const NEAR: i64 = 32;
/// A shape is cut this far outside the tile, where clients do not draw the cut.
const BUFFER: i64 = 128;
/// A shape that reaches no further than this outside the tile is not cut at all. Clients take
/// coordinates up to a whole tile outside.
const UNCUT: i64 = 3072;

/// The tiles that a box, given by two corners in tile units, lies in or comes within `NEAR` of.
pub fn tiles_near([min, max]: [Point; 2]) -> TileSpan {
    TileSpan {
        min: min.map(|n| (n - NEAR).div_euclid(TILE)),
        max: max.map(|n| (n + NEAR).div_euclid(TILE)),
    }
}

impl Shape<'_> {
    /// The tiles that the shape may show in.
    pub fn span(&self) -> TileSpan {
        tiles_near(ring::extent(&self.outline))
    }

    /// The outline clipped to the tile at `corner`, in that tile's units, as simple rings that do not touch.
    pub fn rings(&self, corner: Point) -> Vec<Vec<[i32; 2]>> {
        let whole = self.outline.iter().map(|&at| from(corner, at));
        if whole.clone().flatten().all(|n| (-UNCUT..=TILE + UNCUT).contains(&n)) {
            return vec![whole.map(narrow).collect()];
        }
        let whole: Vec<Point> = whole.collect();
        // Rounding a cut's new corners can, rarely, make a sliver cross itself. If so, try a wider cut.
        let mut cuts = (BUFFER..UNCUT).step_by(13).map(|buffer| cut(&whole, buffer));
        let rings =
            cuts.find(|rings| ring::are_simple(rings)).unwrap_or_else(|| vec![whole.clone()]);
        rings.into_iter().map(|ring| ring.into_iter().map(narrow).collect()).collect()
    }

    /// The label's position, if it is in the tile at `corner`.
    pub fn label_in(&self, corner: Point) -> Option<[i32; 2]> {
        Some(from(corner, self.label)).filter(is_inside).map(narrow)
    }

    /// Calls `visit` with the index, text and whole line of each name whose middle is in the tile at
    /// `corner`.
    pub fn names_in(&self, corner: Point, mut visit: impl FnMut(u64, &str, &[[i32; 2]])) {
        if self.names.is_empty() {
            return;
        }
        let (path, mut line) = (Path::new(&self.outline), Vec::with_capacity(32));
        for (number, Name { text, along }) in (0..).zip(&self.names) {
            if is_inside(&from(corner, path.point(along.start.midpoint(along.end)))) {
                line.clear();
                path.stretch(along).for_each(|at| line.push(narrow(from(corner, at))));
                line.dedup();
                visit(number, text, &line);
            }
        }
    }
}

fn from(corner: Point, at: Point) -> Point {
    [at[0] - corner[0], at[1] - corner[1]]
}

fn is_inside(at: &Point) -> bool {
    at.iter().all(|axis| (0..TILE).contains(axis))
}

fn narrow(at: Point) -> [i32; 2] {
    at.map(|n| n as i32)
}

fn cut(whole: &[Point], buffer: i64) -> Vec<Vec<Point>> {
    let coord = |[x, y]: Point| Coord { x: x as f64, y: y as f64 };
    let window = Rect::new(coord([-buffer; 2]), coord([TILE + buffer; 2])).to_polygon();
    let pieces =
        Polygon::new(whole.iter().map(|&at| coord(at)).collect(), vec![]).intersection(&window);
    let rounded = |piece: &Polygon| {
        let mut ring: Vec<Point> =
            piece.exterior().coords().map(|at| [at.x, at.y].map(|n| n.round() as i64)).collect();
        ring.dedup();
        ring.pop();
        if ring::area(&ring) < 0 {
            ring.reverse();
        }
        ring
    };
    pieces.iter().map(rounded).collect()
}
