//! A store's tiles, stored or drawn now, and which there are.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;

use super::error::Fault;
use super::open::Store;
use super::source::StoreSource;
use super::tables::{self, TileTable};
use crate::encode::gzip::{self, Deflater};
use crate::encode::mvt::{self, LayerWriter};
use crate::encode::png;
use crate::grid::{Address, TileId, Zoom};
use crate::layers::hexbins::{self, Width};
use crate::layers::{
    Kind, Plan, RasterRequest, RasterStyle, Renderer, Schema, Wanted, density, points,
};
use crate::table::Neighbourhood;

/// Reads one tile after another. Where they are drawn, neighbours share most of the work.
pub trait Tiles {
    /// The gzipped vector tile, unless it is empty.
    fn vector_tile(&mut self, tile: TileId) -> Result<Option<Vec<u8>>, Fault>;

    /// Some of a vector tile's layers, not compressed.
    fn vector_layers(
        &mut self,
        tile: TileId,
        wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<u8>, Fault>;

    /// At least those of the hexagons and bubbles that are `wanted`, at any width, not compressed.
    fn hexagons(
        &mut self,
        tile: TileId,
        width: Width,
        wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<u8>, Fault>;

    /// A layer's picture as a PNG, unless no point is near. `palette` is for a layer that draws in shades.
    fn raster(
        &mut self,
        layer: &str,
        tile: TileId,
        style: &RasterStyle,
        palette: &dyn Fn() -> png::Palette,
    ) -> Result<Option<Vec<u8>>, Fault>;

    fn deflater(&mut self) -> &mut Deflater;

    /// A tile's points with only some of their attributes, not compressed.
    fn bare_points(&mut self, tile: TileId, columns: &[&str]) -> Result<Vec<u8>, Fault> {
        bare_points(tile, &self.vector_layers(tile, &|layer| layer == points::NAME)?, columns)
    }
}

/// A store's own tiles.
pub struct TileReader<'a> {
    store: &'a Store,
    source: StoreSource<'a>,
    /// With the layers that it draws.
    renderer: Option<(Vec<Kind>, Renderer<'a>)>,
    deflater: Option<Deflater>,
}

impl<'a> TileReader<'a> {
    pub fn new(store: &'a Store) -> Self {
        Self { store, source: StoreSource::new(store), renderer: None, deflater: None }
    }

    /// At least the vector layers that are `wanted`.
    fn draw(&mut self, tile: TileId, wanted: &dyn Fn(&str) -> bool) -> Result<Vec<u8>, Fault> {
        let manifest = &self.store.manifest;
        if !manifest.has_zoom(tile.zoom) {
            return Ok(Vec::new());
        }
        let layers = manifest.layers_with(wanted);
        self.renderer.take_if(|(drawn, _)| *drawn != layers);
        let new = || (layers.clone(), Renderer::new(manifest.schema(), &layers));
        Ok(self.renderer.get_or_insert_with(new).1.tile(tile, &self.source)?.to_vec())
    }
}

impl Tiles for TileReader<'_> {
    fn vector_tile(&mut self, tile: TileId) -> Result<Option<Vec<u8>>, Fault> {
        let (store, table) = (self.store, self.store.manifest.vector_table(tile.zoom));
        let stored = store.checked(tile, store.database.tile(table.sql(), tile.into())?)?;
        if stored.is_some() || store.manifest.is_all_stored(tile.zoom) {
            return Ok(stored);
        }
        let plain = self.draw(tile, &|_| true)?;
        Ok((!plain.is_empty()).then(|| self.deflater().gzip(&plain)))
    }

    fn vector_layers(
        &mut self,
        tile: TileId,
        wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<u8>, Fault> {
        let table = self.store.manifest.vector_table(tile.zoom);
        let plain = match self.store.database.tile(table.sql(), tile.into())? {
            Some(stored) => gzip::inflate(&stored),
            None if self.store.manifest.is_all_stored(tile.zoom) => Some(Vec::new()),
            None => Some(self.draw(tile, wanted)?),
        };
        plain.and_then(|plain| mvt::subset(&plain, wanted)).ok_or_else(|| Fault::damaged_tile(tile))
    }

    fn hexagons(
        &mut self,
        tile: TileId,
        width: Width,
        wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<u8>, Fault> {
        let manifest = &self.store.manifest;
        let mut plan = Plan::default();
        plan.set(hexbins::NAME, &hexbins::Plan { width, is_chosen: true });
        let schema = Schema { plan: &plan, ..manifest.schema() };
        let layers = manifest.layers_with(&|name| name == hexbins::NAME);
        let has_bubbles = wanted(hexbins::BUBBLE_LAYER);
        let new = || Renderer::new(schema, &layers).narrowed(&|_| has_bubbles);
        let mut renderer = new();
        renderer.gather_parts(tile, &self.source, new)?;
        Ok(renderer.draw(tile, &self.source)?.to_vec())
    }

    fn raster(
        &mut self,
        layer: &str,
        tile: TileId,
        style: &RasterStyle,
        palette: &dyn Fn() -> png::Palette,
    ) -> Result<Option<Vec<u8>>, Fault> {
        let manifest = &self.store.manifest;
        if layer == density::NAME && (style.resolution, style.smoothing) == Default::default() {
            if let Some(stored) = self.store.database.tile(&tables::DENSITY, tile.into())? {
                let picture = png::recolour(&stored, &palette());
                return picture.map(Some).ok_or_else(|| Fault::damaged_tile(tile));
            }
            if manifest.density_drawn_to >= Some(tile.zoom) {
                return Ok(None);
            }
        }
        let Some(layer) = manifest.layer(layer) else { return Ok(None) };
        let request = RasterRequest { tile, style, points: &self.source, subset: None };
        let pixels = layer.rasterise(manifest.schema(), request)?;
        Ok(pixels.map(|pixels| pixels.to_png(palette, self.deflater())))
    }

    fn deflater(&mut self) -> &mut Deflater {
        self.deflater.get_or_insert_default()
    }
}

impl Store {
    /// [`Tiles::vector_tile`], unless that would have to draw, or wait for another thread's read.
    pub fn vector_tile_if_at_hand(&self, tile: TileId) -> Option<Result<Option<Vec<u8>>, Fault>> {
        let table = self.manifest.vector_table(tile.zoom);
        match self.database.tile_if_idle(table.sql(), tile.into())? {
            Ok(None) if !self.manifest.is_all_stored(tile.zoom) => None,
            stored => Some(stored.and_then(|stored| self.checked(tile, stored))),
        }
    }

    /// Holds a tile to its gzip checksum, unless the whole store is known to be sound.
    fn checked(&self, tile: TileId, stored: Option<Vec<u8>>) -> Result<Option<Vec<u8>>, Fault> {
        let is_sound =
            |stored: &Vec<u8>| self.is_checked.load(Relaxed) || gzip::inflate(stored).is_some();
        if stored.as_ref().is_none_or(is_sound) {
            Ok(stored)
        } else {
            Err(Fault::damaged_tile(tile))
        }
    }

    /// The vector tiles of one zoom, along the Morton curve. A few may turn out to be empty.
    pub fn vector_tiles_at(&self, zoom: Zoom) -> Result<Vec<TileId>, Fault> {
        let mut tiles = BTreeSet::new();
        if self.manifest.vector_table(zoom) == TileTable::Vector {
            let select = "SELECT tile_column, tile_row FROM tiles WHERE zoom_level = ?";
            self.database.each_row(&tables::TILES, select, [zoom.get()], |row| {
                let (x, row) = row.try_into()?;
                let flipped = Address::new(zoom.get(), x, row)
                    .and_then(|at| TileId::new(zoom, x, at.tms_row()));
                tiles.insert(flipped.ok_or_else(|| Fault::damaged("the list of tiles"))?);
                Ok(())
            })?;
        } else {
            tiles = self.tiles_near_points(
                zoom,
                Renderer::new(self.manifest.schema(), &self.manifest.layers).margin(),
            )?;
            tiles.extend(self.area_tiles(zoom)?);
            self.each_record(|its_zoom, record| {
                tiles.extend(record.span.tiles(zoom).take_while(|_| its_zoom == zoom));
                Ok(())
            })?;
        }
        Ok(along_the_curve(tiles))
    }

    /// The tiles of one zoom that have a point within `margin` tile units.
    pub fn tiles_near_points(&self, zoom: Zoom, margin: i32) -> Result<BTreeSet<TileId>, Fault> {
        let mut tiles = BTreeSet::new();
        for chunk in self.directory.all() {
            let keys = self.columns(chunk.number, Wanted::default())?.keys;
            let walk = Neighbourhood::walk(&keys, zoom, margin);
            tiles.extend(walk.map(|around| around.tile).filter(|tile| tile.zoom == zoom));
        }
        Ok(tiles)
    }
}

pub fn along_the_curve(tiles: BTreeSet<TileId>) -> Vec<TileId> {
    let mut tiles = Vec::from_iter(tiles);
    tiles.sort_by_cached_key(|tile| tile.walk_order());
    tiles
}

/// The points of a `whole` tile, with only some of their attributes.
pub fn bare_points(tile: TileId, whole: &[u8], columns: &[&str]) -> Result<Vec<u8>, Fault> {
    let layers = mvt::layers(whole).ok_or_else(|| Fault::damaged_tile(tile))?;
    let (mut writer, mut bare) = (LayerWriter::default(), Vec::new());
    for feature in mvt::Layer::features(&layers, points::NAME) {
        for (key, name) in columns.iter().enumerate() {
            feature.get(name).inspect(|&value| writer.tag(key, value));
        }
        writer.point(feature.id, feature.vertices[0]);
    }
    writer.finish(points::NAME, columns, &mut bare);
    Ok(bare)
}
