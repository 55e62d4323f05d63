//! The directory of which chunk of the table holds which points. It is small, and stays in memory.

use std::ops::RangeInclusive;

use crate::grid::{Key, Rect, Zoom};
use crate::layers::ScanRequest;

/// If at most this many chunks lie between the keys of a rectangle's corners, each is simply tested.
const FEW_CHUNKS: usize = 8;

#[derive(Clone, Debug)]
pub struct Chunk {
    pub number: u32,
    pub keys: RangeInclusive<Key>,
    /// The bounding box of the chunk's points.
    pub rect: Rect,
    /// For each zoom, how many of the chunk's points first show there.
    pub counts: [u16; Zoom::COUNT],
}

impl Chunk {
    /// How many of the chunk's points first show at one of `zooms`.
    pub fn first_shown_at(&self, zooms: &RangeInclusive<Zoom>) -> usize {
        zooms.start().through(*zooms.end()).map(|zoom| usize::from(self.counts[zoom.index()])).sum()
    }

    /// Whether one of `rects` contains all of the chunk's points.
    pub fn is_within(&self, rects: &[Rect]) -> bool {
        rects.iter().any(|rect| rect.contains(self.rect.min) && rect.contains(self.rect.max))
    }

    /// Whether all the chunk's points are in one quadtree cell of this level.
    pub fn is_in_one_cell(&self, level: u32) -> bool {
        self.keys.start().cell(level) == self.keys.end().cell(level)
    }

    /// Whether the chunk's points are so close together that a scan may treat them as one position.
    pub fn is_one_place(&self, wanted: ScanRequest) -> bool {
        wanted.level.is_some_and(|level| self.is_in_one_cell(level))
            || wanted.bins.is_some_and(|bins| bins.has_in_one_bin(self.rect))
    }
}

/// The chunks, in key order.
pub struct Directory(pub Vec<Chunk>);

impl Directory {
    pub fn all(&self) -> impl Iterator<Item = &Chunk> + Clone {
        self.0.iter()
    }

    /// The chunks that may have points in any of `rects`, each once.
    pub fn reaching(&self, rects: &[Rect]) -> Vec<&Chunk> {
        let mut found = Vec::new();
        for &rect in rects {
            let between = overlapping(&self.0, &(rect.min.key()..=rect.max.key()));
            let meets = |chunk: &&Chunk| chunk.rect.meets(rect);
            if between.len() <= FEW_CHUNKS {
                found.extend(between.iter().filter(meets));
            } else {
                let covered = rect.cover().flat_map(|keys| overlapping(between, &keys));
                found.extend(covered.filter(meets));
            }
        }
        found.sort_unstable_by_key(|chunk| chunk.number);
        found.dedup_by_key(|chunk| chunk.number);
        found
    }
}

fn overlapping<'a>(sequence: &'a [Chunk], keys: &RangeInclusive<Key>) -> &'a [Chunk] {
    let rest = &sequence[sequence.partition_point(|chunk| chunk.keys.end() < keys.start())..];
    &rest[..rest.partition_point(|chunk| chunk.keys.start() <= keys.end())]
}
