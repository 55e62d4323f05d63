//! Cuts rings to a square, and mends what cutting and rounding have made invalid.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{IntOverlayOptions, Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::core::solver::Solver;
use i_overlay::i_float::int::point::IntPoint;

use super::ring::{self, Point};

/// Clips a ring to the square from `least` to `most` on both axes, by Sutherland and Hodgman's algorithm. The
/// result may run along the square's sides and back.
pub fn clip(mut ring: Vec<Point>, [least, most]: [i64; 2]) -> Vec<Point> {
    for (axis, limit, sign) in [(0, least, -1), (0, most, 1), (1, least, -1), (1, most, 1)] {
        let is_in = |at: &Point| (at[axis] - limit) * sign <= 0;
        if ring.iter().all(is_in) {
            continue;
        }
        let mut kept = Vec::with_capacity(ring.len() + 2);
        for [a, b] in ring::edges(&ring) {
            kept.extend(Some(a).filter(is_in));
            if is_in(&a) != is_in(&b) {
                // Interpolate from the same end whichever way the edge runs, so that neighbours agree.
                let (a, b) = (a.min(b), a.max(b));
                let along = (limit - a[axis]) as f64 / (b[axis] - a[axis]) as f64;
                kept.push([0, 1].map(|i| a[i] + ((b[i] - a[i]) as f64 * along).round() as i64));
            }
        }
        ring = kept;
    }
    ring.dedup();
    if ring.first() == ring.last() {
        ring.pop();
    }
    ring
}

/// Turns rings into valid polygons by the non-zero winding rule: each outer ring, clockwise on the screen,
/// and then its holes. Coordinates must be within a few tiles.
pub fn valid_rings(mut rings: Vec<Vec<Point>>) -> Vec<Vec<Point>> {
    rings.retain(|ring| ring.len() >= 3);
    if rings.is_empty() || (rings.len() == 1 && ring::are_simple(&rings)) {
        return rings;
    }
    let vertices = rings.iter().map(Vec::len).sum();
    let mut overlay =
        Overlay::<i32>::new_custom(vertices, IntOverlayOptions::ogc(), Solver::default());
    for ring in &rings {
        let path = ring.iter().map(|&[x, y]| IntPoint::new(x as i32, y as i32));
        overlay.add_path_iter(path, ShapeType::Subject);
    }
    let mended = overlay.overlay(OverlayRule::Subject, FillRule::NonZero).into_iter().flatten();
    mended.map(|ring| ring.iter().map(|at| [at.x.into(), at.y.into()]).collect()).collect()
}

#[cfg(test)]
mod tests {
    use geo::{Coord, MultiPolygon, Polygon, Validation};

    use super::*;

    #[test]
    fn any_scribble_becomes_valid_polygons() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..2000 {
            let scribble = |_| {
                let ring = (0..random.usize(3..9))
                    .map(|_| [random.i64(-4..16), random.i64(-4..16)])
                    .collect();
                clip(ring, [0, 12])
            };
            let drawn: Vec<_> = (0..2).map(scribble).collect();
            let mut parts: Vec<Polygon> = Vec::new();
            for ring in valid_rings(drawn.clone()) {
                assert!(ring.iter().flatten().all(|n| (0..=12).contains(n)));
                let line = ring.iter().map(|&[x, y]| Coord { x: x as f64, y: y as f64 }).collect();
                if ring::area(&ring) > 0 {
                    parts.push(Polygon::new(line, Vec::new()));
                } else {
                    parts.last_mut().unwrap().interiors_push(line);
                }
            }
            assert!(MultiPolygon(parts).is_valid(), "{drawn:?}");
        }
    }
}
