//! Moves a ring outward, with arcs at its convex corners and Bézier curves at its concave ones.

use geo::{Coord, Vector2DOps};

use crate::grid::UNITS_PER_PIXEL;
use crate::polygons::ring::{self, Point, turn};

const PIXEL: f64 = UNITS_PER_PIXEL as f64;
/// A dent shallower than this would show only as a wobble.
const SHALLOWEST: f64 = 5.0 * PIXEL;
/// The turn from one segment of a curve to the next, in radians.
const STEP: f64 = 0.36;
/// Vertices closer than this could swap places when they are rounded.
const CLOSEST: f64 = 1.5 * PIXEL;

/// `offset` is how far the outline stands from the members, in tile units.
pub fn smooth(packed: &[Point], offset: f64) -> Vec<Point> {
    let ring = bowed(&eased(packed, offset), offset);
    let outward = |edge: Coord| Coord { x: edge.y, y: -edge.x } * (offset / length(edge));
    let mut curve = Curve(Vec::with_capacity(32 + 4 * ring.len()));
    for (i, &at) in ring.iter().enumerate() {
        let [before, after] = [i + ring.len() - 1, i + 1].map(|i| vertex(&ring, i));
        let (corner, back, forth) =
            (coord(at), coord(at) - coord(before), coord(after) - coord(at));
        let (angle, first, last) = (bend(back, forth), outward(back), outward(forth));
        let steps = (angle.abs() / STEP).ceil().max(1.0) as u32;
        if angle > 0.0 {
            let (sin, cos) = libm::sincos(angle / f64::from(steps));
            let turned = |arm: &Coord| {
                Some(Coord { x: arm.x * cos - arm.y * sin, y: arm.x * sin + arm.y * cos })
            };
            for arm in std::iter::successors(Some(first), turned).take(steps as usize + 1) {
                curve.add(corner + arm);
            }
        } else {
            // A Bézier curve between the middles of the two moved edges, controlled by where they meet.
            let meeting = corner + (first + last) / (1.0 + libm::cos(angle));
            let (from, to) = (corner - back / 2.0 + first, corner + forth / 2.0 + last);
            for t in (0..=2 * steps).map(|step| f64::from(step) / f64::from(2 * steps)) {
                curve.add(
                    from * (1.0 - t).powi(2) + meeting * (2.0 * t * (1.0 - t)) + to * t.powi(2),
                );
            }
        }
    }
    curve.close()
}

/// The ring without the concave corners that are too slight to show or too tight to round. Taking
/// out a concave corner only adds area, so every member stays inside.
fn eased(packed: &[Point], offset: f64) -> Vec<Point> {
    let mut ring = packed.to_vec();
    let (mut i, mut unchanged) = (0, 0);
    while unchanged < ring.len() {
        i %= ring.len();
        let [before, at, after] = [i + ring.len() - 1, i, i + 1].map(|i| vertex(&ring, i));
        let (back, forth) = (coord(at) - coord(before), coord(after) - coord(at));
        let depth = -turn(before, at, after) as f64 / ring::distance(before, after);
        // How far from the corner the moved edges meet: the offset times the tangent of half the turn.
        let needed = offset * -back.wedge_product(forth)
            / (length(back) * length(forth) + back.dot_product(forth));
        if depth >= 0.0 && (depth < SHALLOWEST || needed > length(back).min(length(forth)) / 2.0) {
            ring.remove(i);
            unchanged = 0;
        } else {
            (i, unchanged) = (i + 1, unchanged + 1);
        }
    }
    ring
}

/// The ring with each long edge between two convex corners bowed outward a little, so that a
/// cluster of few members does not look cut with scissors. The corners stay convex.
fn bowed(ring: &[Point], offset: f64) -> Vec<Point> {
    let mut bowed = Vec::with_capacity(3 * ring.len());
    for i in 0..ring.len() {
        let [before, from, to, after] =
            [ring.len() - 1, 0, 1, 2].map(|step| coord(vertex(ring, i + step)));
        let edge = to - from;
        bowed.push(ring[i]);
        if length(edge) < 4.0 * offset {
            continue;
        }
        // The bow's height as a share of the edge. Its ends leave the edge at four times that slope.
        let height = (bend(from - before, edge).min(bend(edge, after - to)) / 14.0)
            .min(0.7 * offset / length(edge));
        let parts = if height * length(edge) > 2.0 * PIXEL { 5 } else { 1 };
        let along = |t: f64| {
            from + edge * t + Coord { x: edge.y, y: -edge.x } * (4.0 * height * t * (1.0 - t))
        };
        bowed.extend((1..parts).map(|part| rounded(along(f64::from(part) / f64::from(parts)))));
    }
    bowed
}

/// The vertex `i` steps from the first, up to twice around.
fn vertex(ring: &[Point], i: usize) -> Point {
    ring[i.checked_sub(ring.len()).unwrap_or(i)]
}

fn rounded(at: Coord) -> Point {
    // `round` is a library call on baseline x86-64; this is two instructions.
    [at.x, at.y].map(|n| (n + 0.5f64.copysign(n)) as i64)
}

fn length(edge: Coord) -> f64 {
    edge.magnitude_squared().sqrt()
}

fn coord([x, y]: Point) -> Coord {
    Coord { x: x as f64, y: y as f64 }
}

/// The turn from one direction to the next, positive at a convex corner.
fn bend(back: Coord, forth: Coord) -> f64 {
    libm::atan2(back.wedge_product(forth), back.dot_product(forth))
}

struct Curve(Vec<Point>);

impl Curve {
    fn add(&mut self, at: Coord) {
        let at = rounded(at);
        let is_apart = |&last: &Point| ring::distance_squared(last, at) as f64 >= CLOSEST * CLOSEST;
        if self.0.last().is_none_or(is_apart) {
            self.0.push(at);
        }
    }

    fn close(mut self) -> Vec<Point> {
        while self.0.len() > 3 && ring::distance(self.0[0], self.0[self.0.len() - 1]) < CLOSEST {
            self.0.pop();
        }
        self.0
    }
}
