//! Draws whole vector tiles, with a painter for each of a map's layers.

use serde::{Deserialize, Serialize};

use super::figures::Figures;
use super::painter::{Canvas, DrawCost, Painter};
use super::registry::LayerKind;
use super::schema::Schema;
use super::source::{Gatherer, Source, SourceError, TileWindow};
use super::tally::Tally;
use crate::grid::TileId;
use crate::summary::Bag;

pub struct Renderer<'a> {
    painters: Vec<Box<dyn Painter + 'a>>,
    canvas: Canvas,
}

/// One partition's share of a tile: the partial of each painter.
#[derive(Serialize, Deserialize)]
pub struct Partial(Vec<Vec<u8>>);

impl<'a> Renderer<'a> {
    pub fn new(schema: Schema<'a>, layers: &[LayerKind]) -> Self {
        let mut layers = layers.to_vec();
        layers.sort_by_key(|layer| layer.is_on_top());
        let painters = layers.iter().filter_map(|layer| layer.painter(schema)).collect();
        Self { painters, canvas: Canvas::default() }
    }

    /// Tells the painters which vector layers the caller will keep. They may then draw the others wrongly.
    pub fn narrowed(mut self, is_wanted: &dyn Fn(&str) -> bool) -> Self {
        self.painters.iter_mut().for_each(|painter| painter.narrow(is_wanted));
        self
    }

    /// Gives the next tile's hexagons and areas the values of a measure.
    pub fn set_figures(&mut self, figures: Figures) {
        self.canvas.figures = figures;
    }

    /// How far outside a tile, in tile units, a point can be and still affect it.
    pub fn margin(&self) -> i32 {
        self.painters.iter().map(|painter| painter.margin()).max().unwrap_or(0)
    }

    /// Draws a tile, and returns its uncompressed bytes. They are empty if it has no features.
    pub fn tile(&mut self, tile: TileId, source: &dyn Source) -> Result<&[u8], SourceError> {
        self.gather(tile, source)?;
        self.fetch(source)?;
        self.draw(tile, source)
    }

    /// Gathers and fetches a tile whose points may come in parts. Each part gets a renderer from `new`.
    pub fn gather_parts(
        &mut self,
        tile: TileId,
        points: &dyn Gatherer,
        new: impl Fn() -> Self + Sync,
    ) -> Result<(), SourceError> {
        let partials = points.gather(TileWindow { tile, margin: self.margin() }, |source| {
            let mut renderer = new();
            renderer.gather(tile, source)?;
            renderer.fetch(source)?;
            Ok(Bag::from(vec![renderer.partial()]))
        })?;
        self.merge(partials.into_any_order().iter());
        Ok(())
    }

    /// Starts a new tile: clears each painter, and has it gather the tile's points.
    pub fn gather(&mut self, tile: TileId, source: &dyn Source) -> Result<(), SourceError> {
        self.painters.iter_mut().try_for_each(|painter| {
            painter.clear();
            painter.gather(TileWindow { tile, margin: painter.margin() }, source)
        })
    }

    pub fn fetch(&mut self, source: &dyn Source) -> Result<(), SourceError> {
        self.painters.iter_mut().try_for_each(|painter| painter.fetch(source))
    }

    /// Serialises what the painters have gathered and fetched.
    pub fn partial(&mut self) -> Partial {
        Partial(self.painters.iter_mut().map(|painter| painter.partial().to_bytes()).collect())
    }

    /// Starts a new tile by merging the partials of the partitions that affect it.
    pub fn merge<'p>(&mut self, partials: impl Iterator<Item = &'p Partial>) {
        self.painters.iter_mut().for_each(|painter| painter.clear());
        for Partial(each) in partials {
            for (painter, bytes) in self.painters.iter_mut().zip(each) {
                painter.partial().merge_bytes(bytes);
            }
        }
    }

    pub fn tally(&self, tile: TileId, tally: &mut Tally) -> DrawCost {
        let each = self.painters.iter().map(|painter| painter.tally(tile, tally));
        each.fold(DrawCost::default(), |all, more| DrawCost {
            features: all.features + more.features,
            points: all.points + more.points,
            rows: all.rows + more.rows,
            outlines: all.outlines + more.outlines,
        })
    }

    pub fn draw(&mut self, tile: TileId, source: &dyn Source) -> Result<&[u8], SourceError> {
        self.canvas.tile.clear();
        for painter in &mut self.painters {
            painter.draw(tile, source, &mut self.canvas)?;
        }
        Ok(&self.canvas.tile)
    }
}
