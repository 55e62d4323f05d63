//! Reads the features of the vector tiles under a picture, and joins those that tile edges cut.

use std::collections::BTreeMap;

use super::camera::Camera;
use super::request::Error;
use super::scene::Xy;
use crate::encode::mvt;
use crate::grid::{EXTENT, TileId, Zoom};
use crate::layers::hexbins::Width;
use crate::polygons::{self, ring::Point};
use crate::store::Fault;
use crate::table::Value;
use crate::view::View;
use crate::words;

/// A marker that stands this many pixels outside a picture may still reach into it.
pub const MARGIN: f64 = 40.0;
const MOST_BYTES: usize = 64 << 20;

/// Some layers of the tiles under a picture, still encoded.
pub struct Tiles {
    camera: Camera,
    pub zoom: Zoom,
    /// Each tile's id, its unwrapped column and row, and its bytes.
    encoded: Vec<(TileId, [i64; 2], Vec<u8>)>,
}

/// One feature, in the picture's pixels. A point has one ring of one vertex.
pub struct Mark<'a> {
    pub id: u64,
    pub tags: Vec<(&'a str, Value<'a>)>,
    pub rings: Vec<Vec<Xy>>,
}

impl Tiles {
    pub fn read(
        view: &View,
        (camera, zoom): (Camera, Zoom),
        (layers, hexagon): (&[&str], Option<Width>),
    ) -> Result<Self, Error> {
        let (mut reader, mut tiles, mut total) = (view.tiles(), Vec::new(), 0);
        for (tile, place) in camera.tiles(zoom, MARGIN).take_while(|_| !layers.is_empty()) {
            view.check_wanted()?;
            let is_wanted = |name: &str| layers.contains(&name);
            let bytes = match hexagon {
                Some(width) => reader.regridded(tile, width, &is_wanted)?,
                None => reader.vector_layers(tile, &is_wanted)?,
            };
            total += bytes.len();
            if total > MOST_BYTES {
                let most = words::size(MOST_BYTES as u64);
                let why =
                    format!("its tiles have over {most} of marks. Show less, or draw it as dots");
                return Err(Error::Refused("bbox", why));
            }
            tiles.push((tile, place, bytes));
        }
        Ok(Self { camera, zoom, encoded: tiles })
    }

    /// The features of one layer, in order of first appearance.
    pub fn marks(&self, name: &str) -> Result<Vec<Mark<'_>>, Fault> {
        let origin = self.encoded.first().map_or([0; 2], |tile| tile.1);
        // Each feature, its rings in tile units from `origin`, and whether they come from several tiles.
        let mut found: Vec<(mvt::Feature, Vec<Vec<Point>>, bool)> = Vec::new();
        let mut polygons = BTreeMap::new();
        for (tile, place, bytes) in &self.encoded {
            let corner = [0, 1].map(|axis| (place[axis] - origin[axis]) * i64::from(EXTENT));
            let moved = |at: &mvt::Vertex| [0, 1].map(|axis| corner[axis] + i64::from(at[axis]));
            let layers = mvt::layers(bytes).ok_or_else(|| Fault::damaged_tile(*tile))?;
            let named = layers.into_iter().filter(|layer| layer.name == name);
            for feature in named.flat_map(|layer| layer.features) {
                let rings: Vec<Vec<Point>> =
                    feature.parts().map(|ring| ring.iter().map(moved).collect()).collect();
                if let [only] = feature.vertices[..] {
                    found.extend(mvt::is_inside(only).then_some((feature, rings, false)));
                } else if let place = *polygons.entry(feature.id).or_insert(found.len())
                    && let Some((_, known, is_pieced)) = found.get_mut(place)
                {
                    *is_pieced |= *known != rings;
                    known.extend(rings.into_iter().filter(|_| *is_pieced));
                } else {
                    found.push((feature, rings, false));
                }
            }
        }
        let (unit, side) = (f64::from(1 << self.zoom.unit_shift()), self.zoom.tile_side() as f64);
        let project = |at: Point| {
            self.camera
                .project([0, 1].map(|axis| origin[axis] as f64 * side + at[axis] as f64 * unit))
        };
        let marks = found.into_iter().map(|(mvt::Feature { id, tags, .. }, rings, is_pieced)| {
            // The pieces overlap by the tiles' buffers, so their union has no seam.
            let rings = if is_pieced { polygons::valid_rings(rings) } else { rings };
            let rings = rings.into_iter().map(|ring| ring.into_iter().map(project).collect());
            Mark { id, tags, rings: rings.collect() }
        });
        Ok(marks.collect())
    }
}
