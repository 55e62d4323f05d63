//! Circular arcs as lines of short edges.

use std::f64::consts::TAU;

use geo::Coord;

/// The most that an edge turns, in radians. Its middle is then within 0.02% of the radius from the arc.
const STEP: f64 = TAU / 180.0;

/// Appends the arc from `start` through `middle` to `end`, but not `start`. Its vertices are the same from
/// either end, so that neighbours agree.
pub fn append([start, middle, end]: [Coord; 3], line: &mut Vec<Coord>) {
    if (end.x, end.y) < (start.x, start.y) {
        let first = line.len();
        line.extend(between([end, middle, start]));
        line[first..].reverse();
    } else {
        line.extend(between([start, middle, end]));
    }
    line.push(end);
}

/// The vertices between an arc's ends.
fn between([start, middle, end]: [Coord; 3]) -> Vec<Coord> {
    let [a, b] = [middle - start, end - start];
    let [a_squared, b_squared] = [a, b].map(|to| to.x * to.x + to.y * to.y);
    let turn = a.x * b.y - a.y * b.x;
    // An arc that ends where it starts is a whole circle, with `middle` across it.
    let is_circle = start == end;
    if !is_circle && turn.abs() <= 1e-9 * (a_squared * b_squared).sqrt() {
        return vec![middle];
    }
    let to_centre = if is_circle {
        a / 2.0
    } else {
        Coord { x: b.y * a_squared - a.y * b_squared, y: a.x * b_squared - b.x * a_squared }
            / (2.0 * turn)
    };
    let [first, last] = [-to_centre, b - to_centre].map(|from| libm::atan2(from.y, from.x));
    let anticlockwise = if is_circle { TAU } else { (last - first).rem_euclid(TAU) };
    let sweep = if turn < 0.0 { anticlockwise - TAU } else { anticlockwise };
    let radius = libm::hypot(to_centre.x, to_centre.y);
    let edges = (sweep.abs() / STEP).ceil().max(2.0);
    let vertex = |i: u32| {
        let (sine, cosine) = libm::sincos(first + sweep * f64::from(i) / edges);
        start + to_centre + Coord { x: cosine, y: sine } * radius
    };
    (1..edges as u32).map(vertex).collect()
}
