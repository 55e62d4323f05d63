//! Plans which tiles an export holds, and makes each one's bytes.

use super::clear_tiles;
use super::container::Container;
use super::error::Error;
use super::request::Request;
use crate::advice::MapType;
use crate::encode::png;
use crate::grid::{Bounds, Resolution, TileId};
use crate::layers::{density, dots};
use crate::store::{self, Fault, Manifest, Store};
use crate::style::{Choices, Links, Options, Ramp, Raster, tilejson};
use crate::view::{TileReader, View, along_the_curve};
use crate::words;

/// With no `--max-zoom`, a raster export stops before the zoom that would take it past this many tiles.
const DENSITY_TILES: usize = 20_000;

/// A planned export: the tiles to write, and how to make them.
pub struct Job<'a> {
    pub store: &'a Store,
    /// The store's manifest, cut down to the exported zooms and layers.
    pub manifest: Manifest,
    /// The vector layers to export, or `None` for a raster.
    pub layers: Option<Vec<&'static str>>,
    /// What the tiles show, if they are not vector tiles.
    pub raster: Raster,
    /// The options for the exported styles, each of which sets its own `map_type`.
    pub options: Options,
    pub bounds: Bounds,
    pub tiles: Vec<TileId>,
    /// For a raster, the PNG of a transparent tile.
    clear: Vec<u8>,
}

/// A callback that writes one tile's bytes to the output.
pub type Sink<'a> = &'a mut dyn FnMut(TileId, &[u8]) -> Result<(), Fault>;

impl<'a> Job<'a> {
    /// Lists the tiles to export. `manifest` must describe `view`.
    pub fn plan(
        view: &'a View<'a>,
        mut manifest: Manifest,
        request: &Request,
    ) -> Result<Self, Error> {
        let store = view.store;
        let layers = choose_layers(&manifest, &request.layers).map_err(Error::Refused)?;
        let last = request
            .max_zoom
            .map_or(manifest.max_zoom, |zoom| zoom.clamp(manifest.min_zoom, manifest.max_zoom));
        let mut options = Choices::of(&manifest).options(request.tone);
        options.is_by_count |= request.ramp.is_some();
        options.resolution = if layers.is_none() { request.resolution } else { Resolution::Single };
        let is_dots = layers.is_none()
            && (request.layers.iter().any(|name| name == dots::NAME)
                || !manifest.has(density::NAME));
        let is_density = layers.is_none() && !is_dots;
        options.ramp =
            request.ramp.unwrap_or(if is_density { Ramp::default() } else { options.ramp });
        let map_type = if is_dots { MapType::Dots } else { MapType::Heatmap };
        let raster = Options { map_type, ..options }.raster().unwrap_or_default();
        let reach = if is_dots { dots::MARGIN } else { manifest.raster_reach() };

        let mut tiles = Vec::new();
        for zoom in store.manifest.min_zoom.through(last) {
            let listed = if layers.is_some() {
                view.vector_tiles_at(zoom)
            } else {
                view.tiles_near_points(zoom, reach).map(along_the_curve)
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
            None => is_density && kind.name() == density::NAME,
        });
        if !is_dots {
            manifest.plan.remove(dots::NAME);
        }

        let bounds = match (&layers, &request.filter) {
            (None, _) => Ok(manifest.raster_coverage()),
            (Some(_), None) => store.vector_coverage(),
            (Some(_), Some(_)) => Ok(manifest.coverage_of(&tiles)),
        };
        let bounds = bounds.map_err(|fault| store::Error::new(&request.store, fault))?;
        let mut clear = Vec::new();
        if layers.is_none() {
            let is_folder = Container::of(&request.output) == Container::Folder;
            let zooms = (manifest.min_zoom, manifest.max_zoom);
            let filled = is_folder.then(|| manifest.raster_bounds());
            tiles = clear_tiles::add(tiles, zooms, filled);
            clear = png::blank(&Ramp::default().palette(), request.resolution);
        }
        Ok(Self { store, manifest, layers, raster, options, bounds, tiles, clear })
    }

    /// The bytes of one tile. A vector tile with no features has none.
    pub fn tile(
        &self,
        tile: TileId,
        gzip: bool,
        reader: &mut TileReader,
    ) -> Result<Vec<u8>, Fault> {
        let Some(layers) = &self.layers else {
            let resolution = self.options.resolution;
            let drawn = self.raster.draw(reader, &self.store.manifest, tile, resolution)?;
            return Ok(drawn.unwrap_or_else(|| self.clear.clone()));
        };
        if gzip && layers.len() == self.store.manifest.vector_layer_names().count() {
            return Ok(reader.vector_tile(tile)?.unwrap_or_default());
        }
        let plain = reader.vector_layers(tile, &|name| layers.contains(&name))?;
        Ok(if gzip && !plain.is_empty() { reader.deflater().gzip(&plain) } else { plain })
    }

    pub fn tile_json(&self, url: &str) -> serde_json::Value {
        let links = Links { root: url.to_owned(), map: url.to_owned(), is_static: true };
        let about = &self.store.about;
        let Some(layers) = &self.layers else {
            let raster = (Some(self.raster), self.options.resolution);
            return tilejson::raster(about, &self.manifest, &links, raster);
        };
        let mut document =
            tilejson::vector(about, &self.manifest, &links, self.bounds, Some(layers), None);
        document["tilestats"] = store::tile_stats(&self.manifest, layers);
        document
    }
}

/// The vector layers that `wanted` selects, or `None` if the export is a raster.
fn choose_layers(
    manifest: &Manifest,
    wanted: &[String],
) -> Result<Option<Vec<&'static str>>, String> {
    let vector = manifest.vector_layer_names();
    let rasters = [density::NAME, dots::NAME];
    let known = vector.clone().chain(rasters.into_iter().filter(|raster| manifest.has(raster)));
    if let Some(unknown) = wanted.iter().find(|name| known.clone().all(|known| known != *name)) {
        return Err(format!(
            "--layer names `{}`, but the store's layers are {}",
            words::excerpt(unknown),
            words::list(known)
        ));
    }
    let is_named = |layer: &&str| wanted.iter().any(|name| name == layer);
    let chosen: Vec<_> = vector.filter(|layer| wanted.is_empty() || is_named(layer)).collect();
    if let Some(raster) = rasters.into_iter().find(is_named)
        && wanted.iter().any(|name| name != raster)
    {
        return Err(format!(
            "`{raster}` is a raster, and cannot share a tileset with other layers. Export it apart"
        ));
    }
    Ok(Some(chosen).filter(|chosen| !chosen.is_empty()))
}
