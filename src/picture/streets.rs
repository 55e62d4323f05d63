//! The marks of the user's own basemap.

use super::camera::Camera;
use super::expression::GEOMETRY_TYPE;
use super::features::Mark;
use super::request::Error;
use crate::encode::mvt;
use crate::grid::{TileId, Zoom};
use crate::store::Fault;
use crate::style::{Needs, Streets};
use crate::table::Value;

/// The basemap's tiles under a picture, each with its unwrapped column and its row.
#[derive(Default)]
pub struct StreetTiles(Vec<(TileId, [i64; 2], Vec<u8>)>);

impl StreetTiles {
    pub fn read(streets: Streets, camera: Camera, needs: &Needs) -> Result<Self, Error> {
        let (first, last) = streets.tileset.description.zooms;
        let zoom = Zoom::clamped((camera.detail as u8).min(last));
        let tiles = camera.tiles(zoom, 0.0).take_while(|_| zoom.get() >= first);
        let read = tiles.map(|(tile, place)| Ok((tile, place, streets.tile(tile, needs)?)));
        read.collect::<Result<_, _>>().map(Self).map_err(refusal)
    }

    /// The features of one layer. They stay in pieces, since a basemap's colours are opaque.
    pub fn marks(&self, name: &str, camera: Camera) -> Result<Vec<Mark<'_>>, Error> {
        let mut marks = Vec::new();
        for (tile, place, bytes) in &self.0 {
            let layers = mvt::layers(bytes).ok_or_else(|| refusal(Fault::damaged_tile(*tile)))?;
            for layer in layers.into_iter().filter(|layer| layer.name == name) {
                let (side, extent) = (tile.zoom.tile_side() as f64, layer.extent.max(1) as f64);
                let project = |at: &mvt::Vertex| {
                    camera.project(
                        [0, 1]
                            .map(|axis| (place[axis] as f64 + f64::from(at[axis]) / extent) * side),
                    )
                };
                for feature in layer.features {
                    let rings =
                        feature.parts().map(|part| part.iter().map(project).collect()).collect();
                    let mut tags = feature.tags;
                    tags.push((GEOMETRY_TYPE, Value::Text(feature.geometry_type)));
                    marks.push(Mark { id: feature.id, tags, rings });
                }
            }
        }
        Ok(marks)
    }
}

#[expect(clippy::needless_pass_by_value, reason = "it is for `map_err`")]
fn refusal(fault: Fault) -> Error {
    Error::Refused("basemap", fault.to_string())
}
