//! The bounds that are advertised to clients, which request no tile outside them. Hexagons, shapes and
//! density kernels reach past the points, by many degrees at low zooms. So the bounds are widened until they
//! touch every tile that has something in it, and no further.

use super::{Fault, Manifest, Store, tables};
use crate::grid::{Bounds, LonLat, TILE_PIXELS, TileId, Zoom};
use crate::layers::{TileSpan, hexbins, shapes};

/// At a zoom with more tiles than this, the bounds are just padded by one tile, as nothing reaches further.
const MOST_TILES: u64 = 5000;
/// A margin around the points in the first view, in pixels, where there are hexagons or shapes.
const MARGIN: f64 = 64.0;

impl Store {
    /// Bounds that touch every vector tile.
    pub fn vector_coverage(&self) -> Result<Bounds, Fault> {
        let manifest = &self.manifest;
        let points = manifest.padded_bounds();
        let mut bounds = manifest.vector_bounds();
        for summary in manifest.zooms.iter().filter(|summary| summary.tiles > 0) {
            let across = i64::from(summary.zoom.tiles_across());
            if summary.tiles > MOST_TILES {
                return Ok(bounds.union(points.padded(360.0 / across as f64)));
            }
            let TileSpan { min, max } = self.tile_span(summary.zoom)?;
            bounds = touching(bounds, summary.zoom, [min[0], min[1], max[0], max[1]]);
        }
        Ok(bounds)
    }

    /// The smallest block of tiles that holds all the vector tiles of `zoom`, which must have some.
    fn tile_span(&self, zoom: Zoom) -> Result<TileSpan, Fault> {
        const SPAN: &str = "SELECT min(tile_column), max(tile_row), max(tile_column), min(tile_row) \
                            FROM tiles WHERE zoom_level = ?";
        if let Some(lean) = &self.manifest.lean {
            let span = lean.spans.get(&zoom).copied();
            return span.ok_or_else(|| Fault::damaged("the extent of its tiles"));
        }
        self.database.check_keys(&tables::TILES)?;
        let connection = self.database.connection();
        let (left, top, right, bottom): (i64, i64, i64, i64) =
            connection.prepare_cached(SPAN)?.query_row([zoom.get()], |row| row.try_into())?;
        let last = i64::from(zoom.tiles_across()) - 1;
        Ok(TileSpan { min: [left, last - top], max: [right, last - bottom] })
    }
}

impl Manifest {
    /// Bounds that touch each of these vector tiles.
    pub fn coverage_of(&self, tiles: &[TileId]) -> Bounds {
        tiles.iter().fold(self.vector_bounds(), |bounds, tile| {
            touching(bounds, tile.zoom, [tile.x, tile.y, tile.x, tile.y].map(i64::from))
        })
    }

    /// The bounds, padded to take in the hexagons and shapes of the first view.
    fn vector_bounds(&self) -> Bounds {
        if !self.has(hexbins::NAME) && !self.has(shapes::NAME) {
            return self.padded_bounds();
        }
        let degrees_a_tile = 360.0 / libm::exp2(self.camera().1.floor());
        self.padded_bounds().padded(MARGIN / f64::from(TILE_PIXELS) * degrees_a_tile)
    }

    /// Bounds that touch every tile that a density kernel or a dot can reach.
    pub fn raster_coverage(&self) -> Bounds {
        let reach = self.raster_reach();
        let Bounds { west, south, east, north } = self.bounds;
        let [first, last] =
            [(west, north), (east, south)].map(|(lon, lat)| LonLat { lon, lat }.project());
        self.min_zoom.through(self.max_zoom).fold(self.raster_bounds(), |bounds, zoom| {
            let reach = i64::from(reach) << zoom.unit_shift();
            let across = i64::from(zoom.tiles_across());
            let tile = |units: u32, by: i64| (i64::from(units) + by).div_euclid(zoom.tile_side());
            let (left, right) = (tile(first.x, -reach), tile(last.x, reach));
            // A reach past 180° wraps to the other edge of the world, so every column is covered.
            let (left, right) =
                if left < 0 || right >= across { (0, across - 1) } else { (left, right) };
            let top = tile(first.y, -reach).max(0);
            let bottom = tile(last.y, reach).min(across - 1);
            touching(bounds, zoom, [left, top, right, bottom])
        })
    }
}

/// Grows `bounds` until they reach a little way into the outermost columns and rows of tiles.
fn touching(bounds: Bounds, zoom: Zoom, [left, top, right, bottom]: [i64; 4]) -> Bounds {
    const INTO: f64 = 1.0 / 64.0;
    let at = |x: f64, y: f64| {
        LonLat::from_world(x * zoom.tile_side() as f64, y * zoom.tile_side() as f64)
    };
    let north_west = at(left as f64 + 1.0 - INTO, top as f64 + 1.0 - INTO);
    let south_east = at(right as f64 + INTO, bottom as f64 + INTO);
    bounds.union(Bounds {
        west: north_west.lon,
        south: south_east.lat,
        east: south_east.lon,
        north: north_west.lat,
    })
}
