//! Draws filtered tiles. Stretches of the table are gathered side by side, as a build's partitions
//! are, and the merged partial is drawn.

use super::scan::Filtered;
use super::source::FilteredSource;
use crate::encode::gzip::Deflater;
use crate::encode::{mvt, png};
use crate::grid::TileId;
use crate::layers::{Area, Renderer, Unreadable, points, shapes};
use crate::store::{self, Chunk, Fault, StoreSource, Tiles};
use crate::summary::{Bag, Summary};

pub struct FilteredTiles<'a> {
    filtered: &'a Filtered<'a>,
    whole: StoreSource<'a>,
    deflater: Option<Deflater>,
}

impl<'a> FilteredTiles<'a> {
    pub fn new(filtered: &'a Filtered<'a>) -> Self {
        Self { filtered, whole: StoreSource::new(filtered.store), deflater: None }
    }

    /// At least the vector layers that are `wanted`.
    fn draw(&self, tile: TileId, wanted: &dyn Fn(&str) -> bool) -> Result<Vec<u8>, Fault> {
        let (filtered, manifest) = (self.filtered, &self.filtered.store.manifest);
        if !manifest.has_zoom(tile.zoom) {
            return Ok(Vec::new());
        }
        let layers = manifest.layers_with(wanted);
        let has = |name| layers.iter().any(|layer| layer.name() == name);
        let shown =
            has(points::NAME).then(|| filtered.shown(tile.zoom)).transpose()?.unwrap_or_default();
        let shapes = has(shapes::NAME).then(|| filtered.shapes()).transpose()?.unwrap_or_default();
        let (shown, shapes) = ((*shown).as_ref(), (*shapes).as_ref().map(|(index, _)| index));

        let mut renderer = Renderer::new(manifest.schema(), &layers);
        let chunks =
            filtered.store.chunks_reaching(&Area { tile, margin: renderer.margin() }.rects());
        let kept: Vec<_> = manifest.vector_layer_names().filter(|name| wanted(name)).collect();
        let partials = summarise(filtered, &chunks, |source| {
            let mut renderer =
                Renderer::new(manifest.schema(), &layers).narrowed(&|name| kept.contains(&name));
            renderer.gather(tile, &FilteredSource { shown, ..*source })?;
            Ok(Bag::from(vec![(
                source.chunks.first().map(|chunk| chunk.number),
                renderer.partial(),
            )]))
        })?;
        renderer.merge(partials.sorted_by_key(|each| each.0).iter().map(|(_, partial)| partial));
        let source = FilteredSource { filtered, chunks: &[], shown, shapes, whole: &self.whole };
        renderer.fetch(&source)?;
        Ok(renderer.draw(tile, &source)?.to_vec())
    }
}

/// Gives `work` a source for each stretch of `chunks`.
fn summarise<S: Summary>(
    filtered: &Filtered,
    chunks: &[&Chunk],
    work: impl Fn(&FilteredSource) -> Result<S, Unreadable> + Sync,
) -> Result<S, Fault> {
    filtered.summarise(chunks, |chunks| {
        let whole = &StoreSource::new(filtered.store);
        Ok(work(&FilteredSource { filtered, chunks, shown: None, shapes: None, whole })?)
    })
}

impl Tiles for FilteredTiles<'_> {
    fn vector_tile(&mut self, tile: TileId) -> Result<Option<Vec<u8>>, Fault> {
        let plain = self.draw(tile, &|_| true)?;
        Ok((!plain.is_empty()).then(|| self.deflater().gzip(&plain)))
    }

    fn vector_layers(
        &mut self,
        tile: TileId,
        wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<u8>, Fault> {
        mvt::subset(&self.draw(tile, wanted)?, wanted).ok_or_else(|| Fault::damaged_tile(tile))
    }

    fn density_picture(
        &mut self,
        tile: TileId,
        palette: &png::Palette,
    ) -> Result<Option<Vec<u8>>, Fault> {
        let filtered = self.filtered;
        let Some(margin) = filtered.store.manifest.density().map(|plan| plan.margin()) else {
            return Ok(None);
        };
        let chunks = filtered.store.chunks_reaching(&Area { tile, margin }.rects());
        if chunks.is_empty() {
            return Ok(None);
        }
        let Some(plan) = filtered.density_plan(tile.zoom)? else { return Ok(None) };
        let counts = summarise(filtered, &chunks, |source| plan.count(tile, source))?.summed();
        let grids = summarise(filtered, &chunks, |source| plan.bin(tile, &counts, source))?;
        Ok(plan.pixels(tile, &grids).map(|pixels| png::encode(&pixels, palette, self.deflater())))
    }

    fn bare_points(&mut self, tile: TileId, columns: &[&str]) -> Result<Vec<u8>, Fault> {
        let whole = StoreSource::new(self.filtered.store).narrowed(columns);
        let drawn =
            Self { whole, deflater: None, ..*self }.draw(tile, &|layer| layer == points::NAME)?;
        store::bare_points(tile, &drawn, columns)
    }

    fn deflater(&mut self) -> &mut Deflater {
        self.deflater.get_or_insert_default()
    }
}
