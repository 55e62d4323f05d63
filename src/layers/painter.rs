//! Draws one layer of one vector tile after another, reusing its memory.

use super::reduction::{decode, encode};
use super::source::{Source, SourceError, TileWindow};
use super::tally::Tally;
use crate::encode::mvt::LayerWriter;
use crate::grid::TileId;
use crate::summary::Summary;

/// What a painter has gathered is a *partial* tile. Where several partitions bear on a tile, each
/// gathers and fetches its own, and the merged partial is drawn.
pub trait Painter: Send {
    /// How far outside a tile, in tile units, a point can be and still bear on it.
    fn margin(&self) -> i32;

    /// Says which of its vector layers will be kept. The others may then be wrong.
    fn narrow(&mut self, _is_wanted: &dyn Fn(&str) -> bool) {}

    /// Empties the partial.
    fn clear(&mut self);

    /// Adds the points of `window`, which has the painter's margin.
    fn gather(&mut self, window: TileWindow, source: &dyn Source) -> Result<(), SourceError>;

    /// Adds what only drawing needs, such as attributes. A tile that is only counted is spared it.
    fn fetch(&mut self, _source: &dyn Source) -> Result<(), SourceError> {
        Ok(())
    }

    fn partial(&mut self) -> &mut dyn Portable;

    /// Adds the partial to its zoom's figures.
    fn tally(&self, tile: TileId, tally: &mut Tally) -> Work;

    fn draw(
        &mut self,
        tile: TileId,
        source: &dyn Source,
        canvas: &mut Canvas,
    ) -> Result<(), SourceError>;
}

/// What it takes to draw a partial. It must not depend on how the table is partitioned.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    /// Features that it is sure to have.
    pub features: u64,
    /// Points that are counted.
    pub points: u64,
    /// Points whose attributes are fetched.
    pub rows: u64,
    /// Polygons that are simplified and cut.
    pub outlines: u64,
}

#[derive(Default)]
pub struct Canvas {
    pub layer: LayerWriter,
    /// The finished layers.
    pub tile: Vec<u8>,
}

impl Canvas {
    pub fn finish_layer(&mut self, name: &str, keys: &[&str]) {
        self.layer.finish(name, keys, &mut self.tile);
    }
}

/// A summary of any type, in its serialised form.
pub trait Portable {
    fn to_bytes(&self) -> Vec<u8>;

    /// `bytes` are from [`Portable::to_bytes`] of the same type.
    fn merge_bytes(&mut self, bytes: &[u8]);
}

impl<S: Summary> Portable for S {
    fn to_bytes(&self) -> Vec<u8> {
        encode(self)
    }

    fn merge_bytes(&mut self, bytes: &[u8]) {
        self.merge(decode(bytes));
    }
}
