//! The points that stand for a geometry.

use geo::{Area, Coord, CoordsIter, Geometry, InteriorPoint, MultiLineString};

use super::interior::point_inside;
use crate::grid::LonLat;
use crate::input::skipped::Reason;

/// Where a row is.
#[derive(Clone, Debug, PartialEq)]
pub enum Location {
    Point(LonLat),
    /// The members of a multipoint, each of which is mapped.
    Several(Vec<LonLat>),
    /// A point on a line or inside a polygon.
    Within(LonLat),
}

impl Location {
    pub fn of(geometry: &Geometry) -> Result<Self, Reason> {
        let lon_lat = |at: Coord| LonLat { lon: at.x, lat: at.y };
        if geometry.coords_iter().any(|at| at.x.is_nan() || at.y.is_nan()) {
            return Err(Reason::MissingPosition);
        }
        if geometry.coords_iter().any(|at| at.x.abs().max(at.y.abs()) > 1e9) {
            return Err(Reason::OutOfRange);
        }
        let mut parts = Parts::default();
        parts.add(geometry);
        let Parts { points, lines, inside } = parts;
        let on_a_line = || MultiLineString(lines).interior_point().map(|point| point.0);
        match (inside.map(|(_, middle)| middle).or_else(on_a_line), &points[..]) {
            (Some(at), _) => Ok(Self::Within(lon_lat(at))),
            (None, []) => Err(Reason::MissingPosition),
            (None, [only]) => Ok(Self::Point(lon_lat(*only))),
            (None, all) => Ok(Self::Several(all.iter().copied().map(lon_lat).collect())),
        }
    }

    pub fn swap_axes(&mut self) {
        for at in self.points_mut() {
            *at = LonLat { lon: at.lat, lat: at.lon };
        }
    }

    pub fn points_mut(&mut self) -> &mut [LonLat] {
        match self {
            Self::Point(at) | Self::Within(at) => std::slice::from_mut(at),
            Self::Several(all) => all,
        }
    }

    pub fn points(&self) -> &[LonLat] {
        match self {
            Self::Point(at) | Self::Within(at) => std::slice::from_ref(at),
            Self::Several(all) => all,
        }
    }
}

/// A geometry by dimension. The highest that it has stands for it.
#[derive(Default)]
struct Parts {
    points: Vec<Coord>,
    lines: Vec<geo::LineString>,
    /// The area of its largest polygon, and a point in that.
    inside: Option<(f64, Coord)>,
}

impl Parts {
    fn add(&mut self, geometry: &Geometry) {
        match geometry {
            Geometry::Point(_) | Geometry::MultiPoint(_) => {
                self.points.extend(geometry.coords_iter());
            }
            Geometry::Polygon(polygon) => self.add_polygon(polygon),
            Geometry::MultiPolygon(all) => all.iter().for_each(|polygon| self.add_polygon(polygon)),
            Geometry::MultiLineString(all) => self.lines.extend(all.iter().cloned()),
            Geometry::GeometryCollection(all) => all.iter().for_each(|part| self.add(part)),
            line => self.lines.push(line.coords_iter().collect()),
        }
    }

    fn add_polygon(&mut self, polygon: &geo::Polygon) {
        let area = polygon.unsigned_area();
        match point_inside(polygon) {
            Some(middle) if self.inside.is_none_or(|(largest, _)| area > largest) => {
                self.inside = Some((area, middle));
            }
            Some(_) => {}
            None => self.lines.push(polygon.exterior().clone()),
        }
    }
}
