//! Plans which tiles an export holds, and makes each one's bytes.

use super::clear_tiles;
use super::container::Container;
use super::error::Error;
use super::request::Request;
use crate::encode::png;
use crate::grid::{Bounds, TileId};
use crate::layers::density;
use crate::store::{self, Fault, Manifest, Store, Tiles, View};
use crate::style::{Links, Ramp, tilejson};
use crate::words;

/// With no `--max-zoom`, the density goes as deep as about so many tiles allow.
const DENSITY_TILES: usize = 20_000;

/// What is to be written.
pub struct Job<'a> {
    pub store: &'a Store,
    /// The store's, cut to the zooms and layers that are wanted.
    pub manifest: Manifest,
    /// `None` for the density.
    pub layers: Option<Vec<&'static str>>,
    pub ramp: Option<Ramp>,
    pub bounds: Bounds,
    pub tiles: Vec<TileId>,
    /// For the density, a tile with nothing in it.
    clear: Vec<u8>,
}

/// Takes each tile in turn.
pub type Sink<'a> = &'a mut dyn FnMut(TileId, &[u8]) -> Result<(), Fault>;

impl<'a> Job<'a> {
    /// `manifest` describes `view`.
    pub fn plan(
        view: &'a dyn View,
        mut manifest: Manifest,
        request: &Request,
    ) -> Result<Self, Error> {
        let store = view.store();
        let layers = choose_layers(&manifest, &request.layers).map_err(Error::Refused)?;
        let last = request
            .max_zoom
            .map_or(manifest.max_zoom, |zoom| zoom.clamp(manifest.min_zoom, manifest.max_zoom));
        let mut tiles = Vec::new();
        for zoom in store.manifest.min_zoom.through(last) {
            let listed = if layers.is_some() {
                view.vector_tiles_at(zoom)
            } else {
                view.density_tiles_at(zoom)
            };
            let listed = listed.map_err(|fault| store::Error::new(&request.store, fault))?;
            let is_limited = layers.is_none()
                && request.max_zoom.is_none()
                && Some(zoom) > manifest.density_drawn_to;
            if is_limited && !tiles.is_empty() && tiles.len() + listed.len() > DENSITY_TILES {
                break;
            }
            tiles.extend(listed);
            manifest.max_zoom = zoom;
        }
        manifest.zooms.retain(|summary| summary.zoom <= manifest.max_zoom);
        manifest.layers.retain(|kind| match &layers {
            Some(names) => kind.vector_layer_names().any(|layer| names.contains(&layer)),
            None => kind.name() == density::NAME,
        });
        let ramp = request.ramp.or_else(|| layers.is_none().then(Ramp::default));
        let bounds = if layers.is_some() {
            store.vector_coverage()
        } else {
            Ok(manifest.density_coverage())
        };
        let bounds = bounds.map_err(|fault| store::Error::new(&request.store, fault))?;
        let mut clear = Vec::new();
        if layers.is_none() {
            let is_folder = Container::of(&request.output) == Container::Folder;
            let (zooms, filled) = (
                (manifest.min_zoom, manifest.max_zoom),
                is_folder.then(|| manifest.density_bounds()),
            );
            tiles = clear_tiles::add(tiles, zooms, filled);
            clear = png::blank(&Ramp::default().palette());
        }
        Ok(Self { store, manifest, layers, ramp, bounds, tiles, clear })
    }

    /// Empty for a vector tile with nothing in it.
    pub fn tile(&self, tile: TileId, gzip: bool, reader: &mut dyn Tiles) -> Result<Vec<u8>, Fault> {
        let Some(layers) = &self.layers else {
            return Ok(reader
                .density_picture(tile, &self.ramp.unwrap_or_default().palette())?
                .unwrap_or_else(|| self.clear.clone()));
        };
        if gzip && layers.len() == self.store.manifest.vector_layer_names().count() {
            return Ok(reader.vector_tile(tile)?.unwrap_or_default());
        }
        let plain = reader.vector_layers(tile, &|name| layers.contains(&name))?;
        Ok(if gzip && !plain.is_empty() { reader.deflater().gzip(&plain) } else { plain })
    }

    pub fn tile_json(&self, url: &str) -> serde_json::Value {
        let links = Links { root: url.to_owned(), map: url.to_owned(), is_static: true };
        let Some(layers) = &self.layers else {
            return tilejson::raster(&self.store.about, &self.manifest, &links, None);
        };
        let mut document =
            tilejson::vector(&self.store.about, &self.manifest, &links, self.bounds, Some(layers));
        document["tilestats"] = store::tile_stats(&self.manifest, layers);
        document
    }
}

/// `None` for the density.
fn choose_layers(
    manifest: &Manifest,
    wanted: &[String],
) -> Result<Option<Vec<&'static str>>, String> {
    let vector = manifest.vector_layer_names();
    let known = vector.clone().chain(manifest.has(density::NAME).then_some(density::NAME));
    if let Some(unknown) = wanted.iter().find(|name| known.clone().all(|known| known != *name)) {
        return Err(format!(
            "--layer names `{}`, but the store's layers are {}",
            words::excerpt(unknown),
            words::list(known)
        ));
    }
    let chosen: Vec<_> = vector
        .filter(|layer| wanted.is_empty() || wanted.iter().any(|name| name == layer))
        .collect();
    if !chosen.is_empty() && wanted.iter().any(|name| name == "density") {
        return Err("the density is a raster, and cannot share a tileset with vector layers. Export it apart".to_owned());
    }
    Ok(Some(chosen).filter(|chosen| !chosen.is_empty()))
}
