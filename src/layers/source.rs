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
    /// Stored data is damaged. The text is a clause that says which data.
    #[error("{0}")]
    Damaged(String),
    #[error(transparent)]
    Other(Cause),
}

/// A tile and a `margin` of tile units around it. The margin is at most a tile's width.
#[derive(Clone, Copy, Debug)]
pub struct TileWindow {
    pub tile: TileId,
    pub margin: i32,
}

impl TileWindow {
    /// Whether the window holds a point at `offset` from the tile's corner.
    #[inline]
    pub fn contains(self, offset: Offset) -> bool {
        offset.is_near(self.tile.zoom.tile_side(), self.reach())
    }

    /// The window as one rectangle for each copy of the world that it reaches.
    pub fn rects(self) -> Vec<Rect> {
        Rect::around(self.tile, self.reach()).map(|(rect, _)| rect).collect()
    }

    /// The margin in world units.
    #[inline]
    pub fn reach(self) -> i64 {
        i64::from(self.margin) << self.tile.zoom.unit_shift()
    }
}

/// A division of the world into convex bins, such as hexagons.
#[derive(Clone, Copy, Debug)]
pub struct Tessellation {
    /// The row and column of the bin that holds a position, at a scale.
    pub bin_of: fn(Position, u32) -> [i64; 2],
    pub scale: u32,
}

impl Tessellation {
    /// Whether one bin holds all of a box. A bin is convex, so the box's corners tell.
    #[inline]
    pub fn has_in_one_bin(self, Rect { min, max }: Rect) -> bool {
        let first = (self.bin_of)(min, self.scale);
        let others = [max, Position { x: min.x, ..max }, Position { x: max.x, ..min }];
        others.into_iter().all(|corner| (self.bin_of)(corner, self.scale) == first)
    }
}

/// The columns that a scan needs besides the keys. A source may give more.
#[derive(Clone, Copy, Debug, Default)]
#[expect(clippy::struct_excessive_bools, reason = "each is asked for by itself")]
pub struct ScanRequest {
    /// If this is set, a source may also leave out the points that do not show at the window's zoom.
    pub min_zooms: bool,
    pub categories: bool,
    pub weights: bool,
    pub measures: bool,
    /// If set, keys need only be accurate to the quadtree cells of this level.
    pub level: Option<u32>,
    /// If set, keys need only be accurate to its bins.
    pub bins: Option<Tessellation>,
}

/// Rows of the table, in its order. A column is `None` or empty if the map has no such thing.
#[derive(Default)]
pub struct Columns<'a> {
    pub first_row: u64,
    /// Each entry's offset from `first_row`. `None` if the rows are consecutive.
    pub places: Option<&'a [u16]>,
    pub keys: &'a [Key],
    /// How many points each entry stands for, if the source merged those that the scan need not tell apart.
    pub counts: Option<&'a [u32]>,
    pub min_zooms: &'a [u8],
    /// Each entry's category code, an index into [`Source::categories`].
    pub categories: Option<&'a [u32]>,
    /// Each entry's weight. A missing weight is NaN.
    pub weights: Option<&'a [f64]>,
    /// The aggregated numeric columns, in the order that the aggregates first name them.
    pub measures: Vec<&'a [f64]>,
}

impl Columns<'_> {
    /// The number of points that a range of entries stands for.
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

/// A run of points in or near a tile's window.
pub struct Batch<'a> {
    pub columns: &'a Columns<'a>,
    /// The points' indices in `columns`.
    pub points: Range<usize>,
    /// Converts the points' positions to offsets from the tile's corner.
    pub frame: Frame,
}

impl Batch<'_> {
    /// Calls `visit` with each block of positions and the index of its first point. The keys are decoded in a
    /// loop that is simple enough to vectorise.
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

    /// Calls `visit` for each quadtree cell at `level` that is in `window`, with its points' indices and the
    /// first one's offset. No cell may cross the window's edge. A cell that spans batches comes in parts.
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
    /// Calls `visit` with batches that hold every point in `window`, and few others, in no particular order.
    fn scan(
        &self,
        window: TileWindow,
        wanted: ScanRequest,
        visit: &mut dyn FnMut(&Batch),
    ) -> Result<(), SourceError>;

    /// Calls `visit` with the id and the attributes of each row in `numbers`, which must rise. Attributes
    /// that tiles do not have may be left out.
    fn rows(&self, numbers: &[u64], visit: &mut dyn FnMut(u64, Row)) -> Result<(), SourceError>;

    /// The name of each category code. The first stands for a missing value.
    fn categories(&self) -> Result<&[String], SourceError>;

    /// Calls `visit` with each record that may reach into a tile, in no particular order.
    fn records(&self, tile: TileId, visit: &mut dyn FnMut(Record)) -> Result<(), SourceError>;

    /// The map's areas, if it has any.
    fn outlines(&self) -> Result<Option<&Outlines>, SourceError>;

    /// Each area's totals over all the points, even if this source scans only a part of them.
    fn area_totals(&self) -> Result<Arc<Vec<Totals>>, SourceError>;
}

/// A function that is run on each part of a `Gatherer`'s points.
pub type PartWork<'a> = &'a (dyn Fn(&dyn Source) -> Result<(), SourceError> + Sync);

/// Points that may be taken a part at a time, on several threads.
pub trait Gatherer {
    /// Whether any point may be in the window, judged without reading points. `false` means that none is.
    fn may_reach(&self, _window: TileWindow) -> bool {
        true
    }

    /// Calls `work` with a source for each part that may have points in `window`. There is at least one part.
    fn each_part(&self, window: TileWindow, work: PartWork) -> Result<(), SourceError>;
}

impl dyn Gatherer + '_ {
    /// Runs `work` on each part that may have points in `window`, and merges the results.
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
