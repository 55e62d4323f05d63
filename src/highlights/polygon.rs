//! Polygons in world units, which may reach across 180°.

use std::f64::consts::TAU;

use geo::indexed::IntervalTreeMultiPolygon;
use geo::orient::Direction;
use geo::{Area, BoundingRect, Contains, Coord, Intersects, LineString, MultiPolygon};
use geo::{Orient, Polygon, Simplify, Translate};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::grid::{Bounds, LonLat, Position, TILE_PIXELS, WORLD};

const HULL_VERTICES: u32 = 16;
const KEPT_VERTICES: usize = 40;

/// The width of a pixel in world units, at a zoom that may be fractional.
pub fn pixel(zoom: f64) -> f64 {
    WORLD / f64::from(TILE_PIXELS) / zoom.exp2()
}

/// Shifts `x` by whole worlds, to within half a world of `near`.
pub fn nearest_copy(x: f64, near: f64) -> f64 {
    x + ((near - x) / WORLD).round() * WORLD
}

pub fn coord(position: Position) -> Coord {
    Coord { x: position.x.into(), y: position.y.into() }
}

/// A polygon in world units. Serialising it drops its holes and simplifies its outline.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "Vec<[i64; 2]>", try_from = "Vec<[i64; 2]>")]
pub struct WorldPolygon(pub Polygon);

impl WorldPolygon {
    /// The convex hull of some points, grown by `margin` and approximated by its extremes in 16 directions.
    pub fn around(points: &[Coord], margin: f64) -> Self {
        let vertex = |i: u32| {
            let (y, x) = (f64::from(i) / f64::from(HULL_VERTICES) * TAU).sin_cos();
            let reach = |at: &Coord| at.x * x + at.y * y;
            let furthest = points.iter().max_by(|a, b| reach(a).total_cmp(&reach(b)));
            furthest.map(|&at| at + Coord { x, y } * margin)
        };
        Self(Polygon::new((0..HULL_VERTICES).filter_map(vertex).collect(), Vec::new()))
    }

    fn extent(&self) -> geo::Rect {
        self.0.bounding_rect().unwrap_or(geo::Rect::new(Coord::zero(), Coord::zero()))
    }

    pub fn area(&self) -> f64 {
        self.0.unsigned_area()
    }

    /// This polygon, shifted by whole worlds to lie nearest `other`. `None` if their boxes do not meet.
    pub fn beside(&self, other: &Self) -> Option<Polygon> {
        let (ours, theirs) = (self.extent(), other.extent());
        let shift = nearest_copy(ours.center().x, theirs.center().x) - ours.center().x;
        ours.translate(shift, 0.0).intersects(&theirs).then(|| self.0.translate(shift, 0.0))
    }

    pub fn bounds(&self) -> Bounds {
        let (min, max) = (self.extent().min(), self.extent().max());
        let north_west = LonLat::from_world(min.x, min.y);
        let south_east = LonLat::from_world(max.x, max.y);
        Bounds {
            west: north_west.lon,
            south: south_east.lat,
            east: south_east.lon,
            north: north_west.lat,
        }
    }

    /// Returns a point-in-polygon test, which indexes the edges for speed.
    pub fn matcher(&self) -> impl Fn(Position) -> bool + use<> {
        let extent = self.extent();
        let index = IntervalTreeMultiPolygon::new(&MultiPolygon(vec![self.0.clone()]));
        move |position| {
            let mut at = coord(position);
            at.x = nearest_copy(at.x, extent.center().x);
            extent.intersects(&at) && index.contains(&at)
        }
    }

    /// A GeoJSON geometry. One that crosses 180° has longitudes past it.
    pub fn to_geojson(&self) -> Value {
        let middle = self.extent().center().x;
        let home =
            self.0.translate(middle.rem_euclid(WORLD) - middle, 0.0).orient(Direction::Reversed);
        let ring = |ring: &LineString| -> Vec<_> {
            ring.coords().map(|at| LonLat::from_world(at.x, at.y).rounded()).collect()
        };
        let rings: Vec<_> =
            std::iter::once(home.exterior()).chain(home.interiors()).map(ring).collect();
        json!({ "type": "Polygon", "coordinates": rings })
    }
}

impl From<WorldPolygon> for Vec<[i64; 2]> {
    fn from(polygon: WorldPolygon) -> Self {
        let extent = polygon.extent();
        let shift = extent.center().x.rem_euclid(WORLD) - extent.center().x;
        let (mut ring, _) = polygon.0.into_inner();
        let mut tolerance = extent.width().max(extent.height()).max(1.0) / 512.0;
        while ring.0.len() > KEPT_VERTICES {
            ring = ring.simplify(tolerance);
            tolerance *= 2.0;
        }
        ring.coords().map(|at| [(at.x + shift).round() as i64, at.y.round() as i64]).collect()
    }
}

impl TryFrom<Vec<[i64; 2]>> for WorldPolygon {
    type Error = &'static str;

    fn try_from(ring: Vec<[i64; 2]>) -> Result<Self, Self::Error> {
        let near = ring.as_flattened().iter().all(|n| n.unsigned_abs() < 1 << 40);
        if !near || !(1..=KEPT_VERTICES).contains(&ring.len()) {
            return Err("not a polygon");
        }
        let ring = ring.into_iter().map(|[x, y]| Coord { x: x as f64, y: y as f64 });
        Ok(Self(Polygon::new(ring.collect(), Vec::new())))
    }
}
