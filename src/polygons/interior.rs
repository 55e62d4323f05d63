//! Finds a point inside a polygon: the middle of the widest interior span of a horizontal line at mid-height.
//!
//! The `geo` crate finds the same point, but in quadratic time on a jagged outline, as it sweeps all edges.

use geo::{BoundingRect, Coord, LineString, Polygon, Rect};

pub fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    std::iter::once(polygon.exterior()).chain(polygon.interiors())
}

/// The box around all of a polygon's rings, since a faulty hole can reach outside the first.
pub(super) fn extent(polygon: &Polygon) -> Option<Rect> {
    let boxes = rings(polygon).filter_map(BoundingRect::bounding_rect);
    boxes.flat_map(|rect| [rect.min(), rect.max()]).collect::<LineString>().bounding_rect()
}

/// A point inside the polygon. `None` if the polygon has no area at mid-height.
pub fn point_inside(polygon: &Polygon) -> Option<Coord> {
    let heights = || polygon.exterior().coords().map(|at| at.y);
    let y = f64::midpoint(heights().reduce(f64::min)?, heights().reduce(f64::max)?);
    // Move the line off any vertex, or it could run along an edge instead of inside the polygon.
    let vertices = || rings(polygon).flat_map(|ring| ring.coords().map(|at| at.y));
    let next = vertices().filter(|&other| other > y).reduce(f64::min)?;
    let y = if vertices().any(|other| other.total_cmp(&y).is_eq()) {
        f64::midpoint(y, next)
    } else {
        y
    };

    let crossing = |edge: geo::Line| {
        ((edge.start.y > y) != (edge.end.y > y))
            .then(|| edge.start.x + (y - edge.start.y) / edge.dy() * edge.dx())
    };
    let mut crossings: Vec<f64> =
        rings(polygon).flat_map(LineString::lines).filter_map(crossing).collect();
    crossings.sort_unstable_by(f64::total_cmp);
    let spans = crossings
        .chunks_exact(2)
        .map(|ends| (ends[1] - ends[0], Coord { x: f64::midpoint(ends[0], ends[1]), y }));
    spans.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, middle)| middle)
}

#[cfg(test)]
mod tests {
    use geo::Contains;

    use super::*;

    #[test]
    fn the_point_is_inside_stars_with_holes() {
        let mut random = fastrand::Rng::with_seed(4);
        for corners in 8..200 {
            let mut ring = |radii: std::ops::Range<u32>| {
                let vertex = |i| {
                    let angle = f64::from(i) / f64::from(corners) * std::f64::consts::TAU;
                    let reach = f64::from(random.u32(radii.clone()));
                    ((reach * angle.cos()).round(), (reach * angle.sin()).round())
                };
                (0..corners).map(vertex).collect()
            };
            let polygon = Polygon::new(ring(3000..9000), vec![ring(1000..2000)]);
            assert!(polygon.contains(&point_inside(&polygon).unwrap()));
        }
    }
}
