//! Plans which tiles an export holds, and makes each one's bytes.

use super::clear_tiles;
use super::container::Container;
use super::content::Content;
use super::error::Error;
use super::request::Request;
use crate::advice::MapType;
use crate::encode::png;
use crate::grid::{Bounds, TileId};
use crate::layers::{Figure, density, dots, hexbins};
use crate::store::{self, Fault, Manifest, Store};
use crate::style::{Links, Ramp, Resolved, tilejson};
use crate::view::{TileReader, View, along_the_curve};

/// With no `--max-zoom`, a raster export stops before the zoom that would take it past this many tiles.
const DENSITY_TILES: usize = 20_000;

/// A planned export: the tiles to write, and how to make them.
pub struct Job<'a> {
    pub store: &'a Store,
    pub view: &'a View<'a>,
    /// The look of the raster or of the first style. Its manifest is cut down to the exported zooms and layers.
    pub map: Resolved,
    /// The vector layers to export, or `None` for a raster.
    pub layers: Option<Vec<&'static str>>,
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
        Content { layers, options }: Content,
        request: &Request,
    ) -> Result<Self, Error> {
        let store = view.store;
        let last = request
            .max_zoom
            .map_or(manifest.max_zoom, |zoom| zoom.clamp(manifest.min_zoom, manifest.max_zoom));
        let is_dots = layers.is_none() && options.map_type == MapType::Dots;
        let is_density = layers.is_none() && !is_dots;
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
        if options.by.measure().is_some() {
            manifest.plan.set(Figure::PLAN_KEY, &true);
        }

        if options.look.expands() {
            manifest.plan.set(hexbins::EXPANSION_ZOOM, &true);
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
        let zooms = manifest.min_zoom..=manifest.max_zoom;
        let map = Resolved::with_manifest(view, manifest, options, zooms);
        let map = map.map_err(|fault| store::Error::new(&request.store, fault))?;
        Ok(Self { store, view, map, layers, bounds, tiles, clear })
    }

    /// The bytes of one tile. A vector tile with no features has none.
    pub fn tile(
        &self,
        tile: TileId,
        gzip: bool,
        reader: &mut TileReader,
    ) -> Result<Vec<u8>, Fault> {
        let Some(layers) = &self.layers else {
            let drawn = self.map.raster_tile(reader, tile, self.map.options.resolution)?;
            return Ok(drawn.unwrap_or_else(|| self.clear.clone()));
        };
        let hexagon = self.map.options.granularity.hexagon;
        if gzip
            && hexagon.is_none()
            && layers.len() == self.store.manifest.vector_layer_names().count()
        {
            return Ok(reader.vector_tile(tile)?.unwrap_or_default());
        }
        let is_wanted = |name: &str| layers.contains(&name);
        let plain = match hexagon {
            Some(width) => reader.regridded(tile, width, &is_wanted)?,
            None => reader.vector_layers(tile, &is_wanted)?,
        };
        Ok(if gzip && !plain.is_empty() { reader.deflater().gzip(&plain) } else { plain })
    }

    pub fn tile_json(&self, url: &str) -> serde_json::Value {
        let links = Links { root: url.to_owned(), map: url.to_owned(), is_static: true };
        let about = &self.store.about;
        let Some(layers) = &self.layers else {
            let raster = (self.map.options.raster(), self.map.options.resolution);
            return tilejson::raster(about, &self.map.manifest, &links, raster);
        };
        let mut document =
            tilejson::vector(about, &self.map.manifest, &links, self.bounds, Some(layers), None);
        document["tilestats"] = store::tile_stats(&self.map.manifest, layers);
        document
    }
}
