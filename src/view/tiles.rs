//! Draws filtered tiles. Stretches of the table are gathered side by side, as a build's partitions
//! are, and the merged partial is drawn.

use super::rows::RowSet;
use super::scan::Filtered;
use super::source::FilteredSource;
use crate::encode::gzip::Deflater;
use crate::encode::{mvt, png};
use crate::grid::TileId;
use crate::layers::hexbins::Width;
use crate::layers::{
    Area, Gatherer, PartWork, RasterRequest, RasterStyle, Renderer, Subset, Unreadable, points,
    shapes,
};
use crate::store::{self, Fault, Grain, Manifest, StoreSource, Tiles};

pub struct FilteredTiles<'a> {
    filtered: &'a Filtered<'a>,
    whole: StoreSource<'a>,
    deflater: Option<Deflater>,
}

impl<'a> FilteredTiles<'a> {
    pub fn new(filtered: &'a Filtered<'a>) -> Self {
        Self { filtered, whole: StoreSource::new(filtered.store), deflater: None }
    }

    fn manifest(&self) -> &'a Manifest {
        &self.filtered.store.manifest
    }

    /// At least the vector layers that are `wanted`, as `manifest` has them.
    fn draw(
        &self,
        tile: TileId,
        manifest: &Manifest,
        wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<u8>, Fault> {
        let filtered = self.filtered;
        if !manifest.has_zoom(tile.zoom) {
            return Ok(Vec::new());
        }
        let layers = manifest.layers_with(wanted);
        let has = |name| layers.iter().any(|layer| layer.name() == name);
        let shown =
            has(points::NAME).then(|| filtered.shown(tile.zoom)).transpose()?.unwrap_or_default();
        let shapes =
            has(shapes::NAME).then(|| filtered.shapes(tile.zoom)).transpose()?.unwrap_or_default();
        let (shown, shapes) = ((*shown).as_ref(), (*shapes).as_ref().map(|shapes| &shapes.index));

        let mut renderer = Renderer::new(manifest.schema(), &layers);
        let kept: Vec<_> = manifest.vector_layer_names().filter(|name| wanted(name)).collect();
        let new =
            || Renderer::new(manifest.schema(), &layers).narrowed(&|name| kept.contains(&name));
        renderer.gather_parts(tile, &Stretches { filtered, shown }, new)?;
        let source = FilteredSource { filtered, chunks: &[], shown, shapes, whole: &self.whole };
        renderer.fetch(&source)?;
        Ok(renderer.draw(tile, &source)?.to_vec())
    }
}

/// The matching rows, taken in stretches.
struct Stretches<'a> {
    filtered: &'a Filtered<'a>,
    shown: Option<&'a RowSet>,
}

impl Gatherer for Stretches<'_> {
    fn may_reach(&self, area: Area) -> bool {
        !self.filtered.store.chunks_reaching(&area.rects()).is_empty()
    }

    fn each_part(&self, area: Area, work: PartWork) -> Result<(), Unreadable> {
        let Self { filtered, shown } = *self;
        Ok(filtered.summarise(&filtered.store.chunks_reaching(&area.rects()), |chunks| {
            let whole = &StoreSource::new(filtered.store);
            Ok(work(&FilteredSource { filtered, chunks, shown, shapes: None, whole })?)
        })?)
    }
}

impl Tiles for FilteredTiles<'_> {
    fn vector_tile(&mut self, tile: TileId) -> Result<Option<Vec<u8>>, Fault> {
        let plain = self.draw(tile, self.manifest(), &|_| true)?;
        Ok((!plain.is_empty()).then(|| self.deflater().gzip(&plain)))
    }

    fn vector_layers(
        &mut self,
        tile: TileId,
        wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<u8>, Fault> {
        mvt::subset(&self.draw(tile, self.manifest(), wanted)?, wanted)
            .ok_or_else(|| Fault::damaged_tile(tile))
    }

    fn hexagons(
        &mut self,
        tile: TileId,
        width: Width,
        wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<u8>, Fault> {
        self.draw(
            tile,
            &self.manifest().at(Grain { hexagon: Some(width), ..Grain::default() }),
            wanted,
        )
    }

    fn raster(
        &mut self,
        layer: &str,
        tile: TileId,
        style: &RasterStyle,
        palette: &dyn Fn() -> png::Palette,
    ) -> Result<Option<Vec<u8>>, Fault> {
        let filtered = self.filtered;
        let Some(layer) = self.manifest().layer(layer) else { return Ok(None) };
        let subset = Some(Subset { rows: filtered, fitted_to: &filtered.fitted() });
        let request =
            RasterRequest { tile, style, points: &Stretches { filtered, shown: None }, subset };
        let pixels = layer.rasterise(self.manifest().schema(), request)?;
        Ok(pixels.map(|pixels| pixels.to_png(palette, self.deflater())))
    }

    fn bare_points(&mut self, tile: TileId, columns: &[&str]) -> Result<Vec<u8>, Fault> {
        let whole = StoreSource::new(self.filtered.store).narrowed(columns);
        let drawn =
            Self { whole, deflater: None, ..*self }
                .draw(tile, self.manifest(), &|layer| layer == points::NAME)?;
        store::bare_points(tile, &drawn, columns)
    }

    fn deflater(&mut self) -> &mut Deflater {
        self.deflater.get_or_insert_default()
    }
}
