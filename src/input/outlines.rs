//! The polygons of rows that are areas.

use geo::{Coord, CoordsIter, MapCoordsInPlace, Polygon};

use super::position::{Crs, Location, Plausibility};
use super::skipped::Reason;
use crate::grid::LonLat;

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
        for polygon in &mut shape.polygons {
            polygon.map_coords_in_place(|Coord { x, y }| {
                let LonLat { lon, lat } = crs.to_degrees(LonLat { lon: x, lat: y });
                Coord { x: lon, y: lat }
            });
        }
    }
    plausibility.observe(shape.at);
    let is_on_earth = |at: Coord| at.x.abs() <= 361.0 && at.y.abs() <= 90.001;
    match &shape.polygons[..] {
        [] => Err(Reason::NotPolygon),
        all if all.iter().flat_map(Polygon::coords_iter).all(is_on_earth) => Ok(shape.polygons),
        _ => Err(Reason::OutOfRange),
    }
}
