//! Delivers the layers' records to the partitions that draw their tiles.

use std::collections::BTreeSet;

use crate::grid::TileId;
use crate::layers::{Page, RecordIndex, RecordSpool};
use crate::table::{Messenger, Recipient, Scratch};
use crate::work::Halt;

const TOPIC: &str = "records";

/// Unsent pages are sent once they total this many bytes.
const MESSAGE_BYTES: usize = 32 << 20;

pub struct Records {
    messenger: Messenger,
    spool: RecordSpool,
    unsent: Vec<Page>,
    unsent_bytes: usize,
}

/// The partition that draws a tile.
pub fn owner(tile: TileId) -> Recipient {
    Recipient::OwnerOf(*tile.keys().start())
}

impl Records {
    pub fn new(messenger: Messenger, scratch: &Scratch) -> Self {
        Self { messenger, spool: RecordSpool::new(scratch), unsent: Vec::new(), unsent_bytes: 0 }
    }

    pub fn add(&mut self, pages: Vec<Page>) -> Result<(), Halt> {
        if !self.messenger.is_needed() {
            return Ok(pages.iter().try_for_each(|page| self.spool.push(page, |_| true))?);
        }
        self.unsent_bytes += pages.iter().map(|page| page.bytes.len()).sum::<usize>();
        self.unsent.extend(pages);
        if self.unsent_bytes < MESSAGE_BYTES { Ok(()) } else { self.send() }
    }

    /// Sends the unsent pages to the partitions that own their tiles. Call it after each round's planning.
    pub fn send(&mut self) -> Result<(), Halt> {
        let (pages, messenger) = (std::mem::take(&mut self.unsent), &self.messenger);
        self.unsent_bytes = 0;
        let addressed = pages.iter().flat_map(|page| {
            let tiles = Page::records(&page.bytes).flat_map(|record| record.span.tiles(page.zoom));
            let owners: BTreeSet<usize> = tiles.map(|tile| messenger.find(owner(tile))).collect();
            owners.into_iter().map(move |to| (to, page))
        });
        messenger.send(TOPIC, addressed)
    }

    /// Indexes the records by tile, for the tiles that this partition owns and `is_wanted` accepts.
    pub fn index(mut self, is_wanted: impl Fn(TileId) -> bool) -> Result<RecordIndex, Halt> {
        let mut pages: Vec<Page> = self.messenger.receive(TOPIC)?;
        pages.sort_unstable_by_key(|page| page.first_id);
        for page in pages {
            self.spool.push(&page, |tile| is_wanted(tile) && self.messenger.is_own(owner(tile)))?;
        }
        Ok(self.spool.finish()?)
    }
}
