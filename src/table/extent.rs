//! Where each partition of a staged build lies in the whole table.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::points::Edges;
use crate::grid::{Key, TileId};

/// The points that a job reads.
pub enum Reach {
    Rows(Range<u64>),
    /// The points of a tile and of the eight around it.
    Around(TileId),
}

#[derive(Serialize, Deserialize)]
pub struct Extent {
    pub rows: Range<u64>,
    /// The partition's first and last keys.
    keys: [Key; 2],
    /// For each quadtree level: how many of the partition's points are in its first cell, and in its last.
    ends: Vec<[u64; 2]>,
}

impl Extent {
    /// `keys` are the keys of all the partition's points, and must not be empty.
    pub fn new(rows: Range<u64>, keys: &[Key]) -> Self {
        let (first, last) = (keys[0], keys[keys.len() - 1]);
        let ends = |level| {
            let before_last = keys.partition_point(|key| key.cell(level) < last.cell(level));
            [Key::first_cell_len(keys, level) as u64, (keys.len() - before_last) as u64]
        };
        Self { rows, keys: [first, last], ends: (0..=32).map(ends).collect() }
    }
}

/// The extents of all the partitions, in order.
#[derive(Serialize, Deserialize)]
pub struct Extents(pub Vec<Extent>);

impl Extents {
    /// The partition that has a row.
    pub fn holder(&self, row: u64) -> usize {
        self.0.partition_point(|extent| extent.rows.end <= row)
    }

    /// The partition that [owns](super::points::Table::owns) a key.
    pub fn owner(&self, key: Key) -> usize {
        self.0[1..].partition_point(|extent| extent.keys[0] <= key)
    }

    /// The partitions that may hold some of the points in `reach`, in order. There is always at least one.
    pub fn reached(&self, reach: &Reach) -> Vec<usize> {
        match reach {
            Reach::Rows(rows) => (self.holder(rows.start)..=self.holder(rows.end - 1)).collect(),
            Reach::Around(tile) => {
                let with_keys = |tile: TileId| {
                    let (first, last) = tile.keys().into_inner();
                    self.0.partition_point(|extent| extent.keys[1] < first)
                        ..self.0.partition_point(|extent| extent.keys[0] <= last)
                };
                let mut all: Vec<_> =
                    tile.block().into_iter().flatten().flat_map(with_keys).collect();
                all.extend(all.is_empty().then_some(0));
                all.sort_unstable();
                all.dedup();
                all
            }
        }
    }

    pub(super) fn edges(&self, partition: usize) -> Edges {
        let (earlier, own, later) =
            (&self.0[..partition], &self.0[partition], &self.0[partition + 1..]);
        let spill = |level: u32| {
            // `side` is the end of the other partitions that faces this one: 0 for first, 1 for last.
            let sharing = |others: &mut dyn Iterator<Item = &Extent>, side: usize| -> u64 {
                let cell = own.keys[1 - side].cell(level);
                let in_cell = others.take_while(|other| other.keys[side].cell(level) == cell);
                in_cell.map(|other| other.ends[level as usize][side]).sum()
            };
            [sharing(&mut earlier.iter().rev(), 1), sharing(&mut later.iter(), 0)]
        };
        Edges {
            first_row: own.rows.start,
            before: earlier.last().map(|extent| extent.keys[1]),
            after: later.first().map(|extent| extent.keys[0]),
            spill: (0..=32).map(spill).collect(),
        }
    }
}
