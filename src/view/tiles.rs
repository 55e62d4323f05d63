//! A view's tiles, read from the store or drawn on demand.

use std::collections::BTreeSet;

use super::masks::{Reading, View};
use super::measures::Measured;
use super::source::ViewSource;
use crate::encode::gzip::{self, Deflater};
use crate::encode::mvt::{self, LayerWriter};
use crate::encode::png;
use crate::grid::{TileId, Zoom};
use crate::layers::hexbins::{self, Width};
use crate::layers::{
    Figures, LayerKind, Plan, RasterRequest, RasterStyle, Renderer, Schema, Subset, TileWindow,
    areas, density, points, shapes,
};
use crate::store::{Fault, StoredTile};

/// Says by its name whether a vector layer is wanted.
type IsWanted<'a> = &'a dyn Fn(&str) -> bool;

/// Reads one tile after another. Where they are drawn, neighbours share most of the work.
pub struct TileReader<'a> {
    view: View<'a>,
    source: ViewSource<'a>,
    /// The last renderer used, with the layers that it draws.
    renderer: Option<(Vec<LayerKind>, Renderer<'a>)>,
    deflater: Option<Deflater>,
    /// Whether bubbles get their expansion zooms, which stored tiles lack.
    expands: bool,
}

impl<'a> View<'a> {
    pub fn tiles(&self) -> TileReader<'a> {
        TileReader {
            view: *self,
            source: ViewSource::new(*self, |_| true),
            renderer: None,
            deflater: None,
            expands: false,
        }
    }

    /// The vector tiles of one zoom, along the Morton curve. A few may turn out to be empty.
    pub fn vector_tiles_at(&self, zoom: Zoom) -> Result<Vec<TileId>, Fault> {
        let store = self.store;
        if self.filtered().is_none()
            && let Some(stored) = store.stored_vector_tiles_at(zoom)?
        {
            return Ok(along_the_curve(stored));
        }
        let margin = Renderer::new(store.manifest.schema(), &store.manifest.layers).margin();
        let mut tiles = self.tiles_near_points(zoom, margin)?;
        tiles.extend(store.area_tiles(zoom)?);
        for versus in self.measured().into_iter().flat_map(Measured::sides).skip(1) {
            tiles.extend(versus.tiles_near_points(zoom, margin)?);
        }
        match self.subset() {
            Some(filtered) => {
                filtered.each_shape(
                    zoom,
                    |_, _| true,
                    |record| tiles.extend(record.span.tiles(zoom)),
                )?;
            }
            None => store.each_record(|its_zoom, record| {
                tiles.extend(record.span.tiles(zoom).take_while(|_| its_zoom == zoom));
                Ok(())
            })?,
        }
        Ok(along_the_curve(tiles))
    }
}

impl<'a> TileReader<'a> {
    pub fn expanding(self, expands: bool) -> Self {
        Self { expands, ..self }
    }

    /// The stored vector tile. Under a filter, or with a variable or expansion zooms, it is always `Absent`.
    fn stored_vector_tile(&self, tile: TileId) -> Result<StoredTile, Fault> {
        if self.view.filtered().is_some() || self.expands {
            Ok(StoredTile::Absent)
        } else {
            self.view.store.stored_vector_tile(tile)
        }
    }

    /// The gzipped vector tile, unless it is empty.
    pub fn vector_tile(&mut self, tile: TileId) -> Result<Option<Vec<u8>>, Fault> {
        Ok(match self.stored_vector_tile(tile)? {
            StoredTile::Bytes(gzipped) => Some(self.view.store.checked(tile, gzipped)?),
            StoredTile::Empty => None,
            StoredTile::Absent => {
                let plain = self.draw(tile, &|_| true)?;
                (!plain.is_empty()).then(|| self.deflater().gzip(&plain))
            }
        })
    }

    /// Some of a vector tile's layers, not compressed.
    pub fn vector_layers(&mut self, tile: TileId, is_wanted: IsWanted) -> Result<Vec<u8>, Fault> {
        let plain = match self.stored_vector_tile(tile)? {
            StoredTile::Bytes(gzipped) => gzip::inflate(&gzipped),
            StoredTile::Empty => Some(Vec::new()),
            StoredTile::Absent => Some(self.draw(tile, is_wanted)?),
        };
        plain
            .and_then(|plain| mvt::subset(&plain, is_wanted))
            .ok_or_else(|| Fault::damaged_tile(tile))
    }

    /// Draws an uncompressed tile with at least the wanted hexagon and bubble layers, at any `width`.
    fn hexagons(
        &mut self,
        tile: TileId,
        width: Width,
        is_wanted: IsWanted,
    ) -> Result<Vec<u8>, Fault> {
        let manifest = &self.view.store.manifest;
        let mut plan = Plan::default();
        plan.set(hexbins::NAME, &hexbins::Plan { width, is_chosen: true });
        let schema = Schema { plan: &plan, ..manifest.schema() };
        let layers = manifest.layers_with(&|name| name == hexbins::NAME);
        self.draw_with(&mut Renderer::new(schema, &layers), schema, &layers, tile, is_wanted)
    }

    /// As [`TileReader::vector_layers`], with hexagons and bubbles of another `width` than the stored one.
    pub fn regridded(
        &mut self,
        tile: TileId,
        width: Width,
        is_wanted: IsWanted,
    ) -> Result<Vec<u8>, Fault> {
        let is_hexagons = |name: &str| [hexbins::NAME, hexbins::BUBBLE_LAYER].contains(&name);
        let is_own = |name: &str| is_hexagons(name) && is_wanted(name);
        let is_other = |name: &str| !is_hexagons(name) && is_wanted(name);
        let names = self.view.store.manifest.vector_layer_names();
        let mut plain = Vec::new();
        if names.clone().any(is_own) {
            let hexagons = mvt::subset(&self.hexagons(tile, width, &is_own)?, is_own);
            plain = hexagons.ok_or_else(|| Fault::damaged_tile(tile))?;
        }
        // Concatenated vector tiles form one valid tile with all their layers.
        if names.clone().any(is_other) {
            plain.extend(self.vector_layers(tile, &is_other)?);
        }
        Ok(plain)
    }

    /// A tile's points with only some of their attributes, not compressed.
    pub fn bare_points(&self, tile: TileId, columns: &[&str]) -> Result<Vec<u8>, Fault> {
        let source = ViewSource::new(self.view, |name| columns.contains(&name));
        let whole = Self { source, ..self.view.tiles() }
            .vector_layers(tile, &|layer| layer == points::NAME)?;
        let layers = mvt::layers(&whole).ok_or_else(|| Fault::damaged_tile(tile))?;
        let mut writer = LayerWriter::default();
        for feature in mvt::Layer::features(&layers, points::NAME) {
            for (key, name) in columns.iter().enumerate() {
                feature.get(name).inspect(|&value| writer.tag(key, value));
            }
            writer.point(feature.id, feature.vertices[0]);
        }
        let mut bare = Vec::new();
        writer.finish(points::NAME, columns, &mut bare);
        Ok(bare)
    }

    /// A layer's picture as a PNG, unless no point is near. `palette` is for a layer that draws in shades.
    pub fn raster(
        &mut self,
        layer: &str,
        tile: TileId,
        style: &RasterStyle,
        palette: &dyn Fn() -> png::Palette,
    ) -> Result<Option<Vec<u8>>, Fault> {
        let store = self.view.store;
        let filtered = self.view.subset();
        let is_as_stored = (style.resolution, style.smoothing) == Default::default();
        if filtered.is_none() && layer == density::NAME && is_as_stored {
            match store.stored_density_tile(tile)? {
                StoredTile::Bytes(picture) => {
                    return png::recolour(&picture, &palette())
                        .map(Some)
                        .ok_or_else(|| Fault::damaged_tile(tile));
                }
                StoredTile::Empty => return Ok(None),
                StoredTile::Absent => {}
            }
        }
        let Some(layer) = store.manifest.layer(layer) else { return Ok(None) };
        let drivers = filtered.map(|own| (own.reading(Reading::Roles), own.fitted()));
        let subset = drivers.as_ref().map(|(rows, fitted_to)| Subset { rows, fitted_to });
        let request = RasterRequest { tile, style, points: &self.source, subset };
        let pixels = layer.rasterise(store.manifest.schema(), request)?;
        Ok(pixels.map(|pixels| pixels.to_png(palette, self.deflater())))
    }

    pub fn view(&self) -> View<'a> {
        self.view
    }

    pub fn deflater(&mut self) -> &mut Deflater {
        self.deflater.get_or_insert_default()
    }

    /// Draws an uncompressed tile with at least the wanted vector layers.
    fn draw(&mut self, tile: TileId, is_wanted: IsWanted) -> Result<Vec<u8>, Fault> {
        let schema: Schema<'a> = self.view.store.manifest.schema();
        let layers = self.view.store.manifest.layers_with(is_wanted);
        let kept = self.renderer.take().filter(|(drawn, _)| *drawn == layers);
        let mut renderer =
            kept.map_or_else(|| Renderer::new(schema, &layers), |(_, renderer)| renderer);
        let plain = self.draw_with(&mut renderer, schema, &layers, tile, is_wanted);
        self.renderer = Some((layers, renderer));
        plain
    }

    /// Draws an uncompressed tile. `renderer` must have been made for `schema` and `layers`.
    fn draw_with<'s>(
        &self,
        renderer: &mut Renderer<'s>,
        schema: Schema<'s>,
        layers: &[LayerKind],
        tile: TileId,
        is_wanted: IsWanted,
    ) -> Result<Vec<u8>, Fault> {
        let manifest = &self.view.store.manifest;
        if !manifest.has_zoom(tile.zoom) {
            return Ok(Vec::new());
        }
        let has = |name| layers.iter().any(|layer| layer.name() == name);
        // Shapes and thinning are computed now, since the threads that gather the tile must not do it.
        // Shapes come first, since thinning can use their table.
        if let Some(filtered) = self.view.subset() {
            has(shapes::NAME).then(|| filtered.has_shapes_near(tile)).transpose()?;
            has(points::NAME).then(|| filtered.shown(tile.zoom)).transpose()?;
        }
        let (mut figures, width) = (Figures::default(), hexbins::Plan::of(schema).width);
        if self.expands && has(hexbins::NAME) && is_wanted(hexbins::BUBBLE_LAYER) {
            let around = TileWindow { tile, margin: hexbins::margin(width) }.rects();
            figures.expansion_zooms = self.view.expansion_zooms(&around, tile.zoom, width)?;
        }
        if let Some(measured) = self.view.measured() {
            if has(hexbins::NAME) && measured.measure.per.is_none() {
                figures.hexagons = measured.hexagons_near(tile, width)?;
            }
            if has(areas::NAME) {
                figures.areas = measured.areas()?;
            }
        }
        renderer.set_figures(figures);
        if self.source.has_few_in(TileWindow { tile, margin: renderer.margin() }) {
            return Ok(renderer.tile(tile, &self.source)?.to_vec());
        }
        let kept: Vec<_> = manifest.vector_layer_names().filter(|name| is_wanted(name)).collect();
        let for_part = || Renderer::new(schema, layers).narrowed(&|name| kept.contains(&name));
        renderer.gather_parts(tile, &self.source, for_part)?;
        Ok(renderer.draw(tile, &self.source)?.to_vec())
    }
}

pub fn along_the_curve(tiles: BTreeSet<TileId>) -> Vec<TileId> {
    let mut tiles = Vec::from_iter(tiles);
    tiles.sort_by_cached_key(|tile| tile.walk_order());
    tiles
}
