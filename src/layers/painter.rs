//! Draws one layer of one vector tile after another, reusing its memory.

use super::figures::Figures;
use super::reduction::{decode, encode};
use super::source::{Source, SourceError, TileWindow};
use super::tally::Tally;
use crate::encode::mvt::LayerWriter;
use crate::grid::TileId;
use crate::summary::Summary;

/// Draws one layer's part of vector tiles. What it has gathered for a tile is a *partial*. Where a tile spans
/// partitions, each gathers and fetches its own partial, and they are merged before drawing.
pub trait Painter: Send {
    /// How far outside a tile, in tile units, a point can be and still affect it.
    fn margin(&self) -> i32;

    /// Tells the painter which vector layers the caller will keep. It may then draw the others wrongly.
    fn narrow(&mut self, _is_wanted: &dyn Fn(&str) -> bool) {}

    /// Discards what has been gathered, ready for the next tile.
    fn clear(&mut self);

    /// Adds the points of `window`, which has the painter's margin.
    fn gather(&mut self, window: TileWindow, source: &dyn Source) -> Result<(), SourceError>;

    /// Reads what only drawing needs, such as attributes. This is skipped for a tile that is only counted.
    fn fetch(&mut self, _source: &dyn Source) -> Result<(), SourceError> {
        Ok(())
    }

    fn partial(&mut self) -> &mut dyn ErasedSummary;

    /// Adds the gathered tile to its zoom's `tally`, and returns the cost of drawing it.
    fn tally(&self, tile: TileId, tally: &mut Tally) -> DrawCost;

    fn draw(
        &mut self,
        tile: TileId,
        source: &dyn Source,
        canvas: &mut Canvas,
    ) -> Result<(), SourceError>;
}

/// The cost of drawing a tile. It must not depend on how the table is partitioned.
#[derive(Clone, Copy, Debug, Default)]
pub struct DrawCost {
    /// The number of features that the tile is sure to have.
    pub features: u64,
    /// The number of points that are aggregated, as into hexagons.
    pub points: u64,
    /// The number of points whose attributes are fetched.
    pub rows: u64,
    /// The number of polygons that are simplified and clipped.
    pub outlines: u64,
}

#[derive(Default)]
pub struct Canvas {
    pub layer: LayerWriter,
    /// The encoded bytes of the tile's finished layers.
    pub tile: Vec<u8>,
    pub figures: Figures,
}

impl Canvas {
    pub fn finish_layer(&mut self, name: &str, keys: &[&str]) {
        self.layer.finish(name, keys, &mut self.tile);
    }
}

/// A summary that can be serialised and merged without knowing its type.
pub trait ErasedSummary {
    fn to_bytes(&self) -> Vec<u8>;

    /// `bytes` are from [`ErasedSummary::to_bytes`] of the same type.
    fn merge_bytes(&mut self, bytes: &[u8]);
}

impl<S: Summary> ErasedSummary for S {
    fn to_bytes(&self) -> Vec<u8> {
        encode(self)
    }

    fn merge_bytes(&mut self, bytes: &[u8]) {
        self.merge(decode(bytes));
    }
}
