//! The polygons of rows that are areas.

use geo::{Coord, CoordsIter, LineString, Polygon};

use super::position::{Crs, Location, Plausibility, polygon_of};
use super::skipped::Reason;
use crate::grid::LonLat;
use crate::polygons::{circles_a_pole, point_inside, rings};

/// Round a pole, a projected edge is far from straight in degrees. It gets a vertex for each degree of longitude.
const POLAR_STEP: f64 = 1.0;

/// A row's polygons in WGS 84. They may reach the poles, and run on past 180°.
pub fn in_degrees(
    location: Location,
    crs: Option<&Crs>,
    plausibility: &mut Plausibility,
) -> Result<Vec<Polygon>, Reason> {
    let Location::Within(mut shape) = location else { return Err(Reason::NotPolygon) };
    if let Some(crs) = crs {
        crs.is_projected().then(|| plausibility.observe_projected(shape.at));
        shape.at = crs.to_degrees(shape.at);
        shape.polygons = shape
            .polygons
            .iter()
            .filter_map(|polygon| polygon_of(rings(polygon).map(|ring| converted(ring, crs))))
            .collect();
    }
    shape
        .polygons
        .retain(|polygon| point_inside(polygon).is_some() || circles_a_pole(polygon.exterior()));
    plausibility.observe(shape.at);
    let is_on_earth = |at: Coord| at.x.abs() <= 361.0 && at.y.abs() <= 90.001;
    match &shape.polygons[..] {
        [] => Err(Reason::NotPolygon),
        all if all.iter().flat_map(Polygon::coords_iter).all(is_on_earth) => Ok(shape.polygons),
        _ => Err(Reason::OutOfRange),
    }
}

fn converted(ring: &LineString, crs: &Crs) -> LineString {
    let convert = |Coord { x, y }: Coord| {
        let LonLat { lon, lat } = crs.to_degrees(LonLat { lon: x, lat: y });
        Coord { x: lon, y: lat }
    };
    let plain: LineString = ring.coords().copied().map(convert).collect();
    let short_way = |edge: geo::Line| (edge.dx() + 180.0).rem_euclid(360.0) - 180.0;
    let turn: f64 = plain.lines().map(short_way).sum();
    // A ring of whole meridians, in a projection of the world, does not go round.
    let spans_the_world = plain.lines().any(|edge| edge.dx().abs() > 359.999);
    if !crs.is_projected()
        || turn.abs() < 180.0
        || spans_the_world
        || plain.coords().any(|at| at.y * plain.0[0].y <= 0.0)
    {
        return plain;
    }
    let along = |(edge, in_degrees): (geo::Line, geo::Line)| {
        let steps = (short_way(in_degrees).abs() / POLAR_STEP).ceil().max(1.0);
        (0..steps as u32).map(move |step| edge.start + edge.delta() * f64::from(step) / steps)
    };
    ring.lines().zip(plain.lines()).flat_map(along).map(convert).collect()
}
