//! Where a layer gets its points: the builder's table and a store's are both sources.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::outlines::{Outlines, Totals};
use super::records::Record;
use crate::grid::{Frame, Key, Offset, Position, Rect, TileId};
use crate::summary::Summary;
use crate::table::{Row, cells};

/// An error of a module above the layers, which they pass back up to it unchanged.
pub type Cause = Box<dyn std::error::Error + Send + Sync>;

/// Why a layer could not read what it draws.
#[derive(Debug, thiserror::Error)]
pub enum SourceError {
    /// A clause that says which bytes.
    #[error("{0}")]
    Damaged(String),
    #[error(transparent)]
    Other(Cause),
}

/// A tile, and so many tile units around it: at most a tile's width.
#[derive(Clone, Copy, Debug)]
pub struct TileWindow {
    pub tile: TileId,
    pub margin: i32,
}

impl TileWindow {
    /// `offset` is from the tile's corner.
    #[inline]
    pub fn contains(self, offset: Offset) -> bool {
        offset.is_near(self.tile.zoom.tile_side(), self.reach())
    }

    /// One for each copy of the world that it reaches.
    pub fn rects(self) -> Vec<Rect> {
        Rect::around(self.tile, self.reach()).map(|(rect, _)| rect).collect()
    }

    /// The margin in world units.
    #[inline]
    pub fn reach(self) -> i64 {
        i64::from(self.margin) << self.tile.zoom.unit_shift()
    }
}

pub type IsOnePlace = fn(Rect, u32) -> bool;

/// The columns that a scan needs besides the keys. A source may give more.
#[derive(Clone, Copy, Debug, Default)]
#[expect(clippy::struct_excessive_bools, reason = "each is asked for by itself")]
pub struct Wanted {
    /// A source may then leave out the points that do not show at the area's zoom.
    pub min_zooms: bool,
    pub categories: bool,
    pub weights: bool,
    pub measures: bool,
    /// The keys need only be in the right quadtree cells of this level.
    pub level: Option<u32>,
    /// The keys need only be in the right box, if this says that a box is one place at this scale.
    pub one_place: Option<(IsOnePlace, u32)>,
}

/// Rows of the table, in its order. A column is `None` or empty if the map has no such thing.
#[derive(Default)]
pub struct Columns<'a> {
    pub first_row: u64,
    /// How far after `first_row` each is, unless they are consecutive.
    pub places: Option<&'a [u16]>,
    pub keys: &'a [Key],
    /// How many points each stands for, if a source has joined those that the scan need not tell apart.
    pub counts: Option<&'a [u32]>,
    pub min_zooms: &'a [u8],
    /// Places in [`Source::categories`].
    pub categories: Option<&'a [u32]>,
    /// A missing number is NaN.
    pub weights: Option<&'a [f64]>,
    /// In the order that the aggregates first name them.
    pub measures: Vec<&'a [f64]>,
}

impl Columns<'_> {
    /// The points that some entries stand for.
    #[inline]
    pub fn count(&self, entries: Range<usize>) -> u64 {
        match self.counts {
            Some(counts) => counts[entries].iter().copied().map(u64::from).sum(),
            None => entries.len() as u64,
        }
    }

    #[inline]
    pub fn row_number(&self, index: usize) -> u64 {
        self.first_row + self.places.map_or(index as u64, |places| places[index].into())
    }
}

/// Some points in or near an area.
pub struct Batch<'a> {
    pub columns: &'a Columns<'a>,
    /// Places in the columns.
    pub points: Range<usize>,
    /// Measures them from the tile's corner.
    pub frame: Frame,
}

impl Batch<'_> {
    /// Shows `visit` the positions a block at a time, each block with the place of its first. The
    /// keys are undone in a loop that is plain enough to vectorise.
    #[inline]
    pub fn blocks(&self, mut visit: impl FnMut(usize, &[Position])) {
        const BLOCK: usize = 64;
        let mut block = [Position { x: 0, y: 0 }; BLOCK];
        let keys = self.columns.keys[self.points.clone()].chunks(BLOCK);
        for (keys, first) in keys.zip((self.points.start..).step_by(BLOCK)) {
            block.iter_mut().zip(keys).for_each(|(at, key)| *at = key.position());
            visit(first, &block[..keys.len()]);
        }
    }

    /// Shows `visit` the places of the points in each quadtree cell at `level` that is in `window`,
    /// and the offset of the first. No cell may lie across the area's edge. One that lies across
    /// batches is shown in parts.
    #[inline]
    pub fn cells_in(
        &self,
        window: TileWindow,
        level: u32,
        mut visit: impl FnMut(Range<usize>, Offset),
    ) {
        let (keys, start) = (&self.columns.keys[self.points.clone()], self.points.start);
        for cell in cells(keys, level) {
            let offset = self.frame.offset(keys[cell.start]);
            if window.contains(offset) {
                visit(start + cell.start..start + cell.end, offset);
            }
        }
    }
}

pub trait Source {
    /// Shows `visit` every point in `window`, and few others, in no particular order.
    fn scan(
        &self,
        window: TileWindow,
        wanted: Wanted,
        visit: &mut dyn FnMut(&Batch),
    ) -> Result<(), SourceError>;

    /// Shows `visit` the id and the attributes of each of some rising row numbers. Attributes that
    /// tiles do not have may be left out.
    fn rows(&self, numbers: &[u64], visit: &mut dyn FnMut(u64, Row)) -> Result<(), SourceError>;

    /// The name of each category code. The first stands for a missing value.
    fn categories(&self) -> Result<&[String], SourceError>;

    /// Shows `visit` the records that may reach into a tile, in no particular order.
    fn records(&self, tile: TileId, visit: &mut dyn FnMut(Record)) -> Result<(), SourceError>;

    /// The map's areas, if it has any.
    fn outlines(&self) -> Result<Option<&Outlines>, SourceError>;

    /// What each of those holds of all the points, whichever part of them this source scans.
    fn area_totals(&self) -> Result<Arc<Vec<Totals>>, SourceError>;
}

/// Work on one part of the points.
pub type PartWork<'a> = &'a (dyn Fn(&dyn Source) -> Result<(), SourceError> + Sync);

/// Points that may be taken a part at a time, on several threads.
pub trait Gatherer {
    /// `false` only if no point is in `window`. It reads none of them.
    fn may_reach(&self, _area: TileWindow) -> bool {
        true
    }

    /// Gives `work` a source for each part that bears on `window`. There is at least one.
    fn each_part(&self, window: TileWindow, work: PartWork) -> Result<(), SourceError>;
}

impl dyn Gatherer + '_ {
    /// Merges what `work` gives for each part that bears on `window`.
    pub fn gather<S: Summary>(
        &self,
        window: TileWindow,
        work: impl Fn(&dyn Source) -> Result<S, SourceError> + Sync,
    ) -> Result<S, SourceError> {
        let merged = Mutex::new(None::<S>);
        self.each_part(window, &|source| {
            let more = work(source)?;
            match &mut *merged.lock().unwrap_or_else(PoisonError::into_inner) {
                Some(all) => all.merge(more),
                none => *none = Some(more),
            }
            Ok(())
        })?;
        let merged = merged.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(merged.unwrap_or_else(|| unreachable!("there is at least one part")))
    }
}
