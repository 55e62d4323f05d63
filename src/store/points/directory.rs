//! Which block holds which keys. It is small, and stays in memory.

use std::ops::RangeInclusive;

use crate::grid::{Key, Rect, Zoom};
use crate::store::database::Database;
use crate::store::{Fault, tables};

#[derive(Clone, Debug)]
pub struct Block {
    pub number: u32,
    pub min_zoom: Zoom,
    pub keys: RangeInclusive<Key>,
}

/// For each zoom from 0, the blocks of its tier in key order.
pub struct Directory(Vec<Vec<Block>>);

impl Directory {
    pub fn load(database: &Database) -> Result<Self, Fault> {
        let mut tiers = vec![Vec::new(); Zoom::MAX.index() + 1];
        let connection = database.connection();
        let mut select = connection.prepare(tables::BLOCKS.select)?;
        let mut rows = select.query([])?;
        while let Some(row) = rows.next()? {
            let key = |column| row.get(column).map(|bits: i64| Key(bits as u64));
            let block = Block {
                number: row.get(0)?,
                min_zoom: Zoom::clamped(row.get(1)?),
                keys: key(2)?..=key(3)?,
            };
            tiers[block.min_zoom.index()].push(block);
        }
        Ok(Self(tiers))
    }

    pub fn all(&self) -> impl Iterator<Item = &Block> {
        self.0.iter().flatten()
    }

    /// The blocks of one tier that may have points in `rect`, in key order.
    pub fn reaching(&self, tier: Zoom, rect: Rect) -> Vec<&Block> {
        let tier = &self.0[tier.index()];
        let overlapping = |keys: RangeInclusive<Key>| {
            let first = tier.partition_point(|block| block.keys.end() < keys.start());
            tier[first..].iter().take_while(move |block| block.keys.start() <= keys.end())
        };
        let mut blocks: Vec<_> = rect.cover().flat_map(overlapping).collect();
        blocks.sort_unstable_by_key(|block| block.number);
        blocks.dedup_by_key(|block| block.number);
        blocks
    }
}
