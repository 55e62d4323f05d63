//! The points that stand for a geometry.

use geo::{Area, Coord, CoordsIter, Geometry, InteriorPoint, MapCoordsInPlace, MultiLineString};

use crate::grid::LonLat;
use crate::input::skipped::Reason;
use crate::polygons::point_inside;

/// A row's position: one point, several points, or a point that represents a shape.
#[derive(Clone, Debug, PartialEq)]
pub enum Location {
    Point(LonLat),
    /// The members of a multipoint, each of which is mapped.
    Several(Vec<LonLat>),
    /// A point on a line or inside a polygon.
    Within(Box<Shape>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    pub at: LonLat,
    /// Its polygons, even those with no area on a plane: a ring round a pole may have none.
    pub polygons: Vec<geo::Polygon>,
}

impl Location {
    pub fn of(geometry: Geometry) -> Result<Self, Reason> {
        let lon_lat = |at: Coord| LonLat { lon: at.x, lat: at.y };
        if geometry.coords_iter().any(|at| at.x.is_nan() || at.y.is_nan()) {
            return Err(Reason::MissingPosition);
        }
        if geometry.coords_iter().any(|at| at.x.abs().max(at.y.abs()) > 1e9) {
            return Err(Reason::OutOfRange);
        }
        let mut parts = Parts::default();
        parts.add(geometry);
        let Parts { points, lines, polygons, inside } = parts;
        let on_a_line = || MultiLineString(lines).interior_point().map(|point| point.0);
        match (inside.map(|(_, middle)| middle).or_else(on_a_line), &points[..]) {
            (Some(at), _) => Ok(Self::Within(Box::new(Shape { at: lon_lat(at), polygons }))),
            (None, []) => Err(Reason::MissingPosition),
            (None, [only]) => Ok(Self::Point(lon_lat(*only))),
            (None, all) => Ok(Self::Several(all.iter().copied().map(lon_lat).collect())),
        }
    }

    pub fn swap_axes(&mut self) {
        for at in self.points_mut() {
            *at = LonLat { lon: at.lat, lat: at.lon };
        }
        if let Self::Within(shape) = self {
            for polygon in &mut shape.polygons {
                polygon.map_coords_in_place(|Coord { x, y }| Coord { x: y, y: x });
            }
        }
    }

    pub fn points_mut(&mut self) -> &mut [LonLat] {
        match self {
            Self::Point(at) => std::slice::from_mut(at),
            Self::Within(shape) => std::slice::from_mut(&mut shape.at),
            Self::Several(all) => all,
        }
    }

    pub fn points(&self) -> &[LonLat] {
        match self {
            Self::Point(at) => std::slice::from_ref(at),
            Self::Within(shape) => std::slice::from_ref(&shape.at),
            Self::Several(all) => all,
        }
    }
}

/// The polygon whose outer ring is the first of `rings`, and whose holes are the rest.
pub fn polygon_of(rings: impl IntoIterator<Item = geo::LineString>) -> Option<geo::Polygon> {
    let mut rings = rings.into_iter();
    Some(geo::Polygon::new(rings.next()?, rings.collect()))
}

/// A geometry's parts, grouped by dimension. The highest dimension present gives the location.
#[derive(Default)]
struct Parts {
    points: Vec<Coord>,
    lines: Vec<geo::LineString>,
    polygons: Vec<geo::Polygon>,
    /// The area of the largest polygon, and a point inside that polygon.
    inside: Option<(f64, Coord)>,
}

impl Parts {
    fn add(&mut self, geometry: Geometry) {
        match geometry {
            Geometry::Point(_) | Geometry::MultiPoint(_) => {
                self.points.extend(geometry.coords_iter());
            }
            Geometry::Polygon(polygon) => self.add_polygon(polygon),
            Geometry::MultiPolygon(all) => all.into_iter().for_each(|part| self.add_polygon(part)),
            Geometry::MultiLineString(all) => self.lines.extend(all),
            Geometry::GeometryCollection(all) => all.into_iter().for_each(|part| self.add(part)),
            line => self.lines.push(line.coords_iter().collect()),
        }
    }

    fn add_polygon(&mut self, polygon: geo::Polygon) {
        let area = polygon.unsigned_area();
        match point_inside(&polygon) {
            Some(middle) if self.inside.is_none_or(|(largest, _)| area > largest) => {
                self.inside = Some((area, middle));
            }
            Some(_) => {}
            None => self.lines.push(polygon.exterior().clone()),
        }
        self.polygons.push(polygon);
    }
}
