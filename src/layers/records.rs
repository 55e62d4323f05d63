//! Records: features that can span many tiles, as shapes do. They are found while the map is
//! planned, kept whole, and looked up by each tile that they reach.

use std::io;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::grid::{Key, TileId, Zoom};
use crate::table::{Array, Scratch, Spool, as_text};
use crate::varint::{self, put, take, unzigzag, zigzag};
use crate::work::plain::raw;

/// A block of tiles, ends included. Its columns run on past the world's edge where it crosses 180°.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TileSpan {
    pub min: [i64; 2],
    pub max: [i64; 2],
}

impl TileSpan {
    pub fn of(tile: TileId) -> Self {
        let at = [tile.x.into(), tile.y.into()];
        Self { min: at, max: at }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            min: [0, 1].map(|axis| self.min[axis].min(other.min[axis])),
            max: [0, 1].map(|axis| self.max[axis].max(other.max[axis])),
        }
    }

    /// Whether two spans share a tile, without wrapping around the world.
    pub fn overlaps(self, other: Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    /// The span's columns that wrap to `tile`'s column. Only a span as wide as the world has several.
    pub fn columns_of(self, tile: TileId) -> impl Iterator<Item = i64> {
        let (across, x) = (i64::from(tile.zoom.tiles_across()), i64::from(tile.x));
        let has_row = (self.min[1]..=self.max[1]).contains(&tile.y.into());
        let copies = [x - across, x, x + across, x + 2 * across].into_iter();
        copies.filter(move |x| has_row && (self.min[0]..=self.max[0]).contains(x))
    }

    pub fn contains(self, tile: TileId) -> bool {
        self.columns_of(tile).next().is_some()
    }

    /// The span's tiles, each once, with columns wrapped around the world.
    pub fn tiles(self, zoom: Zoom) -> impl Iterator<Item = TileId> {
        let across = i64::from(zoom.tiles_across());
        let columns = (self.min[0]..=self.max[0]).take(across as usize);
        (self.min[1].max(0)..=self.max[1].min(across - 1)).flat_map(move |y| {
            columns.clone().map(move |x| TileId {
                zoom,
                x: x.rem_euclid(across) as u32,
                y: y as u32,
            })
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    pub id: u64,
    /// Records with a lower value are drawn first.
    pub z_order: u64,
    pub span: TileSpan,
    /// Records of one zoom and category are related.
    pub category: Option<&'a str>,
    /// The record's content, as its layer encodes it.
    pub bytes: &'a [u8],
}

impl<'a> Record<'a> {
    fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        let (id, z_order) = (take(bytes)?, take(bytes)?);
        let mut pair = || Some([take(bytes)?, take(bytes)?].map(|n| i64::from(unzigzag(n) as i32)));
        let span = TileSpan { min: pair()?, max: pair()? };
        let category = Some(as_text(varint::take_bytes(bytes)?)?);
        let category = category.filter(|name| !name.is_empty());
        Some(Self { id, z_order, span, category, bytes: varint::take_bytes(bytes)? })
    }
}

/// Encoded records of one zoom, end to end, in order of id.
#[derive(Debug, Serialize, Deserialize)]
pub struct Page {
    pub zoom: Zoom,
    pub first_id: u64,
    /// The union of the spans of the page's records.
    pub span: TileSpan,
    #[serde(with = "raw")]
    pub bytes: Vec<u8>,
}

impl Page {
    /// A page ends with the record that takes it past this size.
    const BYTES: usize = 32 << 10;

    /// Adds a record to the last of `pages`, or to a new one.
    pub fn append(pages: &mut Vec<Self>, zoom: Zoom, record: Record) {
        let Record { id, z_order, span, category, bytes } = record;
        let open = pages.pop_if(|page| page.zoom == zoom && page.bytes.len() < Self::BYTES);
        let mut page = open.unwrap_or(Self { zoom, first_id: id, span, bytes: Vec::new() });
        page.span = page.span.union(span);
        let corners = span.min.into_iter().chain(span.max).map(zigzag);
        [id, z_order].into_iter().chain(corners).for_each(|number| put(&mut page.bytes, number));
        varint::put_bytes(&mut page.bytes, category.unwrap_or("").as_bytes());
        varint::put_bytes(&mut page.bytes, bytes);
        pages.push(page);
    }

    /// Decodes a page's records, stopping at the first that is damaged.
    pub fn records(mut bytes: &[u8]) -> impl Iterator<Item = Record<'_>> {
        std::iter::from_fn(move || Record::take(&mut bytes))
    }
}

/// One record in one tile.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct TileEntry {
    /// The tile's [`TileId::walk_order`].
    tile: [u64; 2],
    /// The record's offset in the index's `bytes`.
    start: u64,
}

/// A [`RecordIndex`] that is still being filled.
pub struct RecordSpool {
    bytes: Spool<u8>,
    visits: Spool<TileEntry>,
    counts: [u64; Zoom::COUNT],
}

impl RecordSpool {
    pub fn new(scratch: &Scratch) -> Self {
        Self { bytes: scratch.spool(), visits: scratch.spool(), counts: [0; Zoom::COUNT] }
    }

    /// Indexes each record under the tiles that `is_wanted` accepts, and counts it if its first tile is one.
    pub fn push(&mut self, page: &Page, is_wanted: impl Fn(TileId) -> bool) -> io::Result<()> {
        let (mut rest, mut visits) = (&page.bytes[..], Vec::new());
        let mut start = self.bytes.len() as u64;
        while let Some(record) = Record::take(&mut rest) {
            let mut tiles = record.span.tiles(page.zoom).peekable();
            self.counts[page.zoom.index()] +=
                u64::from(tiles.peek().is_some_and(|&tile| is_wanted(tile)));
            visits.extend(
                tiles
                    .filter(|&tile| is_wanted(tile))
                    .map(|tile| TileEntry { tile: tile.walk_order(), start }),
            );
            start = (self.bytes.len() + page.bytes.len() - rest.len()) as u64;
        }
        self.visits.extend(&visits)?;
        self.bytes.extend(&page.bytes)
    }

    pub fn finish(self) -> io::Result<RecordIndex> {
        let mut visits = self.visits.finish()?;
        visits.par_sort_unstable();
        Ok(RecordIndex { bytes: self.bytes.finish()?, visits, counts: self.counts })
    }
}

/// The builder's records, by tile.
pub struct RecordIndex {
    bytes: Array<u8>,
    visits: Array<TileEntry>,
    /// The number of records at each zoom from 0.
    pub counts: [u64; Zoom::COUNT],
}

impl RecordIndex {
    /// The tiles that have records, sorted by [`TileId::walk_order`].
    pub fn tiles(&self) -> impl Iterator<Item = TileId> {
        let places = self.visits.chunk_by(|a, b| a.tile == b.tile).map(|visits| visits[0].tile);
        places.map(|[key, zoom]| TileId::holding(Key(key).position(), Zoom::clamped(zoom as u8)))
    }

    pub fn reaching(&self, tile: TileId) -> impl Iterator<Item = Record<'_>> {
        let wanted = tile.walk_order();
        let first = self.visits.partition_point(|visit| visit.tile < wanted);
        let visits = self.visits[first..].iter().take_while(move |visit| visit.tile == wanted);
        visits.filter_map(|visit| Record::take(&mut &self.bytes[visit.start as usize..]))
    }
}
