//! The part of a basemap that a page needs.

use std::ops::RangeInclusive;
use std::path::Path;

use pmtiles::TileType;
use serde_json::{Value, json};

use super::pyramid::{MOST_TILES, TileSource};
use crate::grid::{Bounds, LonLat, MAX_LATITUDE, Position, Rect, TileId, Zoom};
use crate::store::Fault;
use crate::style::basemap::{Builtin, Feature, Geometry};
use crate::style::{Needs, Streets};

/// The reader can move at least this many degrees from the points, and so zoom out to see where they are.
const LEAST_MARGIN: f64 = 12.0;
/// Streets and names are kept this many tiles beyond the points, at each zoom. A screen is about twice as wide.
const NEARBY_TILES: i64 = 2;

/// A box with its east no less than its west, and its edges moved out to round numbers, which are no point's own.
pub fn rounded(Bounds { west, south, east, north }: Bounds) -> Bounds {
    let east = if east < west { east + 360.0 } else { east };
    let steps = 10f64.powf(2.0 - (east - west).max(north - south).max(0.01).log10().floor());
    let [west, south] = [west, south].map(|edge| (edge * steps).floor() / steps);
    let [east, north] = [east, north].map(|edge| (edge * steps).ceil() / steps);
    Bounds { west, south: south.max(-MAX_LATITUDE), east, north: north.min(MAX_LATITUDE) }
}

/// The box that the reader can move in, around a `rounded` one. `None` if it is most of the world.
pub fn range(Bounds { west, south, east, north }: Bounds) -> Option<Bounds> {
    let margin = (1.5 * (east - west).max(2.0 * (north - south))).max(LEAST_MARGIN).ceil();
    let [south, north] =
        [south - margin, north + margin].map(|lat| lat.clamp(-MAX_LATITUDE, MAX_LATITUDE));
    (margin < 120.0).then_some(Bounds { west: west - margin, south, east: east + margin, north })
}

/// The rectangles around some bounds that a reader sees at a zoom.
fn nearby(bounds: Bounds, zoom: Zoom) -> impl Iterator<Item = Rect> {
    let margin = NEARBY_TILES * zoom.tile_side();
    let degrees = 360.0 * NEARBY_TILES as f64 / f64::from(zoom.tiles_across());
    let wide = Bounds { west: bounds.west - degrees, east: bounds.east + degrees, ..bounds };
    let moved = |at: Position, by: i64| Position {
        y: (i64::from(at.y) + by).clamp(0, u32::MAX.into()) as u32,
        ..at
    };
    wide.rects()
        .into_iter()
        .map(move |rect| Rect { min: moved(rect.min, -margin), max: moved(rect.max, margin) })
}

/// A JSON array of the plain basemap's features that can be seen around the `rounded` bounds of the points.
pub fn plain(builtin: Builtin, points: Bounds) -> Vec<u8> {
    let range = range(points).unwrap_or(Bounds::WORLD);
    let is_seen = |path: &[[f64; 2]]| {
        let mut own = Bounds::EMPTY;
        for &[lon, lat] in path {
            own.add(LonLat { lon, lat });
        }
        own.meets(range)
    };
    let mut features = builtin.features();
    features.retain_mut(|Feature { properties, geometry }| match geometry {
        Geometry::MultiPolygon(parts) => {
            parts.retain(|rings| rings.first().is_some_and(|outer| is_seen(outer)));
            !parts.is_empty()
        }
        Geometry::LineString(line) => is_seen(line),
        &mut Geometry::Point([lon, lat]) => {
            let zoom = Zoom::clamped(properties.zoom.unwrap_or(0));
            nearby(points, zoom).any(|rect| rect.contains(LonLat { lon, lat }.project()))
        }
    });
    features.iter().map(packed).collect::<Value>().to_string().into()
}

/// A feature as `[properties, type, coordinates]`. Each line or ring is a flat list of the steps between its
/// vertices, in thousandths of a degree, which gzips to less than half the size of GeoJSON.
fn packed(Feature { properties, geometry }: &Feature) -> Value {
    let steps = |path: &Vec<[f64; 2]>| -> Value {
        let mut last = [0; 2];
        let step = |vertex: &[f64; 2]| {
            let [x, y] = vertex.map(|degrees| (degrees * 1000.0).round() as i32);
            let [last_x, last_y] = std::mem::replace(&mut last, [x, y]);
            [x - last_x, y - last_y]
        };
        path.iter().flat_map(step).collect()
    };
    match geometry {
        Geometry::Point(at) => json!([properties, "Point", at]),
        Geometry::LineString(line) => json!([properties, "LineString", steps(line)]),
        Geometry::MultiPolygon(parts) => {
            let parts = parts.iter().map(|rings| rings.iter().map(steps).collect::<Value>());
            json!([properties, "MultiPolygon", parts.collect::<Value>()])
        }
    }
}

/// The user's streets around the first view.
pub struct NearbyStreets<'a> {
    pub path: &'a Path,
    pub streets: Streets<'a>,
    pub needs: Needs,
    /// The `rounded` bounds of the first view, and its zoom.
    pub view: Bounds,
    pub view_zoom: Zoom,
}

impl TileSource for NearbyStreets<'_> {
    fn path(&self) -> &Path {
        self.path
    }

    fn kind(&self) -> TileType {
        TileType::Mvt
    }

    fn zooms(&self) -> RangeInclusive<Zoom> {
        let (first, last) = self.streets.tileset.description.zooms;
        Zoom::clamped(first)..=Zoom::clamped(last)
    }

    fn needed(&self) -> Zoom {
        self.view_zoom
    }

    fn list(&self, zoom: Zoom) -> Result<Vec<TileId>, Fault> {
        let covered = self.streets.tileset.description.bounds.rects();
        let within = |near: Rect| {
            covered.iter().flat_map(move |own| {
                let [near_min, near_max, own_min, own_max] =
                    [near.min, near.max, own.min, own.max].map(|at| TileId::holding(at, zoom));
                let columns = near_min.x.max(own_min.x)..=near_max.x.min(own_max.x);
                let rows = near_min.y.max(own_min.y)..=near_max.y.min(own_max.y);
                rows.flat_map(move |y| columns.clone().map(move |x| TileId { zoom, x, y }))
            })
        };
        let mut tiles: Vec<_> =
            nearby(self.view, zoom).flat_map(within).take(MOST_TILES + 1).collect();
        tiles.sort_unstable();
        tiles.dedup();
        Ok(tiles)
    }

    fn make(&self, tiles: &[TileId]) -> Result<Vec<Vec<u8>>, Fault> {
        tiles.iter().map(|&tile| self.streets.tile(tile, &self.needs)).collect()
    }
}
