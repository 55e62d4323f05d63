//! Rings that cross 180°, or go round a pole, as rings on a plane.

use geo::{Area, BoundingRect, Coord, Line, LineString, Polygon};

/// An edge that spans more degrees of longitude than this goes the short way, across 180°.
const LONGEST_EDGE: f64 = 270.0;
/// An edge that spans more than this joins −180° to 180°.
const WHOLE_WORLD: f64 = 359.999;
/// A ring that lies wholly nearer a pole than this latitude is taken to go round it more readily.
const POLAR: f64 = 45.0;

/// The polygon with no jump in its longitudes, and with its west edge from −180° to 180°.
pub fn unwrapped(part: Polygon) -> Polygon {
    let (outer, holes) = part.into_inner();
    let span = |ring: &LineString| {
        ring.bounding_rect().map_or([0.0; 2], |rect| [rect.min().x, rect.max().x])
    };
    let shifted = |mut ring: LineString, worlds: f64| {
        ring.coords_mut().for_each(|at| at.x -= 360.0 * worlds);
        ring
    };
    let outer = continuous(outer);
    // The extra millionth of a degree stops a rounding error at −180° from moving a part around the world.
    let worlds = ((span(&outer)[0] + 180.000_001) / 360.0).floor();
    let outer = shifted(outer, worlds);
    let [west, east] = span(&outer);
    let within = |hole: LineString| {
        let hole = continuous(hole);
        let worlds = ((span(&hole)[0] - west.midpoint(east)) / 360.0).round();
        shifted(hole, worlds)
    };
    Polygon::new(outer, holes.into_iter().map(within).collect())
}

pub fn circles_a_pole(ring: &LineString) -> bool {
    joined(ring).is_some_and(|(_, turns)| turns != 0.0)
}

fn continuous(ring: LineString) -> LineString {
    match joined(&ring) {
        None => ring,
        Some((vertices, 0.0)) => LineString(vertices),
        Some((vertices, turns)) => cap(&vertices, turns),
    }
}

/// A ring's vertices, shifted so that they have no jump, and how many times they go east round the world.
/// `None` if the ring is right as it is.
fn joined(ring: &LineString) -> Option<(Vec<Coord>, f64)> {
    let first = *ring.0.first()?;
    let is_polar = ring.coords().all(|at| at.y * first.y.signum() > POLAR && at.y.abs() < 90.0);
    let is_parallel = ring.coords().all(|at| (at.y - first.y).abs() < 1e-9);
    let longest = if is_polar && is_parallel { 180.0 } else { LONGEST_EDGE };
    let is_jump =
        |edge: &Line| edge.dx().abs() > longest || (is_polar && edge.dx().abs() >= longest);
    ring.lines().find(is_jump)?;
    let (mut vertices, mut turns) = (vec![first], 0.0);
    for edge in ring.lines() {
        turns -= if is_jump(&edge) { edge.dx().signum() } else { 0.0 };
        vertices.push(Coord { x: edge.end.x + 360.0 * turns, y: edge.end.y });
    }
    // Some rings, such as Antarctica or a box around the world, really have an edge from −180° to 180°.
    let has_sides = || {
        ring.lines()
            .any(|edge| edge.dx() == 0.0 && edge.dy() != 0.0 && edge.start.x.abs() > 179.999)
    };
    let is_real = match ring.lines().any(|edge| edge.dx().abs() > WHOLE_WORLD) {
        true if turns == 0.0 => {
            Polygon::new(LineString(vertices.clone()), Vec::new()).unsigned_area() < 1e-9
        }
        spans_the_world => spans_the_world && (!is_polar || has_sides()),
    };
    (!is_real).then_some((vertices, turns))
}

/// Closes a path round a pole through that pole. It is cut at 180°, so that it lines up with any hole in it.
fn cap(path: &[Coord], turns: f64) -> LineString {
    let world = |at: &Coord| ((at.x + 180.0) / 360.0).floor();
    let next = (1..path.len())
        .find(|&i| (world(&path[i]) - world(&path[i - 1])) * turns > 0.0)
        .unwrap_or(1);
    let edge = Line::new(path[next - 1], path[next]);
    let x = world(&edge.start).max(world(&edge.end)) * 360.0 - 180.0;
    let cut = Coord { x, y: edge.start.y + (x - edge.start.x) * edge.slope() };
    let round = Coord { x: 360.0 * turns, y: 0.0 };
    let pole = 90f64.copysign(path.iter().map(|at| at.y).sum());
    let mut ring = vec![cut];
    ring.extend(&path[next..]);
    ring.extend(path[1..next].iter().map(|&at| at + round));
    ring.extend([cut + round, Coord { y: pole, ..cut + round }, Coord { y: pole, ..cut }, cut]);
    ring.dedup();
    LineString(ring)
}
