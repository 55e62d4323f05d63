//! The points that stand for a geometry.

use geo::{CoordsIter, Geometry, InteriorPoint};

use crate::grid::LonLat;
use crate::input::Reason;
use crate::input::guard::contain;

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
        let lon_lat = |at: geo::Coord| LonLat { lon: at.x, lat: at.y };
        // The sweep that finds an interior point needs coordinates that it can compare and square.
        if geometry.coords_iter().any(|at| at.x.is_nan() || at.y.is_nan()) {
            return Err(Reason::MissingPosition);
        }
        if geometry.coords_iter().any(|at| at.x.abs().max(at.y.abs()) > 1e9) {
            return Err(Reason::OutOfRange);
        }
        let location = match geometry {
            Geometry::Point(point) => Some(Self::Point(lon_lat(point.0))),
            Geometry::MultiPoint(points) => match &points.0[..] {
                [] => None,
                [only] => Some(Self::Point(lon_lat(only.0))),
                all => Some(Self::Several(all.iter().map(|point| lon_lat(point.0)).collect())),
            },
            // The sweep can fail on a polygon that crosses itself. Any vertex is on it too.
            other => {
                let inside = contain(|| other.interior_point()).flatten().map(|point| point.0);
                inside.or_else(|| other.coords_iter().next()).map(|at| Self::Within(lon_lat(at)))
            }
        };
        location.ok_or(Reason::MissingPosition)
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
