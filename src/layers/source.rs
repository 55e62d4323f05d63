//! Where a layer gets its points: the builder's table and a store's are both sources.

use std::ops::Range;

use super::records::Record;
use crate::grid::{Frame, Key, Offset, Position, TileId};
use crate::table::{Row, cells};

/// A source's bytes are damaged. It holds a clause that says where.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unreadable(pub String);

/// A tile, and so many tile units around it: at most a tile's width.
#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub tile: TileId,
    pub margin: i32,
}

impl Area {
    /// `offset` is from the tile's corner.
    #[inline]
    pub fn contains(self, offset: Offset) -> bool {
        offset.is_near(self.tile.zoom.tile_side(), self.reach())
    }

    /// The margin in world units.
    #[inline]
    pub fn reach(self) -> i64 {
        i64::from(self.margin) << self.tile.zoom.unit_shift()
    }
}

/// The columns that a scan needs besides the keys. A source may give more.
#[derive(Clone, Copy, Debug, Default)]
#[expect(clippy::struct_excessive_bools, reason = "each is asked for by itself")]
pub struct Wanted {
    pub min_zooms: bool,
    pub categories: bool,
    pub weights: bool,
    pub measures: bool,
}

/// Consecutive rows of the table. A column is `None` or empty if the map has no such thing.
#[derive(Default)]
pub struct Columns<'a> {
    /// The row number of the first.
    pub first_row: u64,
    pub keys: &'a [Key],
    pub min_zooms: &'a [u8],
    /// Places in [`Source::categories`].
    pub categories: Option<&'a [u32]>,
    /// A missing number is NaN.
    pub weights: Option<&'a [f64]>,
    /// In the order that the aggregates first name them.
    pub measures: Vec<&'a [f64]>,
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

    /// Shows `visit` the places of the points in each quadtree cell at `level` that is in `area`,
    /// and the offset of the first. No cell may lie across the area's edge. One that lies across
    /// batches is shown in parts.
    #[inline]
    pub fn cells_in(&self, area: Area, level: u32, mut visit: impl FnMut(Range<usize>, Offset)) {
        let (keys, start) = (&self.columns.keys[self.points.clone()], self.points.start);
        for cell in cells(keys, level) {
            let offset = self.frame.offset(keys[cell.start]);
            if area.contains(offset) {
                visit(start + cell.start..start + cell.end, offset);
            }
        }
    }
}

pub trait Source {
    /// Shows `visit` every point in `area`, and few others, in no particular order.
    fn scan(
        &self,
        area: Area,
        wanted: Wanted,
        visit: &mut dyn FnMut(&Batch),
    ) -> Result<(), Unreadable>;

    /// Shows `visit` the id and the attributes of each of some rising row numbers. Attributes that
    /// tiles do not have may be left out.
    fn rows(&self, numbers: &[u64], visit: &mut dyn FnMut(u64, Row)) -> Result<(), Unreadable>;

    /// The name of each category code. The first stands for a missing value.
    fn categories(&self) -> Result<&[String], Unreadable>;

    /// Shows `visit` the records that may reach into a tile, in no particular order.
    fn records(&self, tile: TileId, visit: &mut dyn FnMut(Record)) -> Result<(), Unreadable>;
}
