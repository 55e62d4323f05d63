//! The rows that are nearest to a place, by best-first search (Hjaltason and Samet, "Distance browsing in
//! spatial databases", 1999). The table is in Morton order, so halving a range of it gives a tree.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::grid::{Key, LonLat, Rect};
use crate::store::{Chunk, Fault, StoredColumn};
use crate::view::masks::View;

/// A range of the table, with the least distance that any of its rows can have. Ties go by the table's order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// The bits of the distance in metres, which sort as it does since it is not negative.
    least_distance: u64,
    first_row: u64,
    part: Part,
}

/// Each range includes its `last`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    /// A range of the matches that the search has read.
    Rows {
        first: usize,
        last: usize,
    },
    Chunks {
        first: u32,
        last: u32,
    },
}

struct Search<'a> {
    view: &'a View<'a>,
    place: LonLat,
    queue: BinaryHeap<Reverse<Candidate>>,
    /// The key and the number of each match in the chunks that have been read.
    keys: Vec<Key>,
    rows: Vec<u64>,
}

impl View<'_> {
    /// The numbers in the table of the `count` rows in `rects` that are nearest to `place`, nearest first.
    pub(super) fn nearest(
        &self,
        place: LonLat,
        rects: &[Rect],
        count: u64,
    ) -> Result<Vec<u64>, Fault> {
        let queue = BinaryHeap::new();
        let mut search = Search { view: self, place, queue, keys: Vec::new(), rows: Vec::new() };
        let manifest = &self.store.manifest;
        if let Some(last_row) = manifest.points.checked_sub(1) {
            let last = (last_row / manifest.chunk_rows as u64) as u32;
            search.offer(Part::Chunks { first: 0, last })?;
        }
        let mut found = Vec::new();
        while (found.len() as u64) < count
            && let Some(Reverse(Candidate { part, .. })) = search.queue.pop()
        {
            match part {
                Part::Rows { first, last } if first == last => found.push(search.rows[first]),
                Part::Rows { first, last } => {
                    let keys = &search.keys[first..=last];
                    let is_one_place = keys[0] == keys[last - first];
                    let half =
                        if is_one_place { 1 } else { Key::middle(keys).clamp(1, last - first) };
                    search.offer(Part::Rows { first, last: first + half - 1 })?;
                    search.offer(Part::Rows { first: first + half, last })?;
                }
                Part::Chunks { first, last } if first == last => {
                    search.read(self.store.chunk(first)?, rects)?;
                }
                Part::Chunks { first, last } => {
                    let middle = first.midpoint(last);
                    search.offer(Part::Chunks { first, last: middle })?;
                    search.offer(Part::Chunks { first: middle + 1, last })?;
                }
            }
        }
        Ok(found)
    }
}

impl Search<'_> {
    fn offer(&mut self, part: Part) -> Result<(), Fault> {
        let store = self.view.store;
        let (rect, first_row) = match part {
            Part::Rows { first, last } => {
                (Rect::spanning(self.keys[first], self.keys[last]), self.rows[first])
            }
            Part::Chunks { first, last } => {
                let (start, end) = (store.chunk(first)?, store.chunk(last)?);
                let rect = if first == last {
                    start.rect
                } else {
                    Rect::spanning(*start.keys.start(), *end.keys.end())
                };
                (rect, store.first_row(start))
            }
        };
        let metres = if rect.min == rect.max {
            self.place.metres_to(rect.min.served())
        } else {
            self.place.metres_to_nearest(rect.degrees())
        };
        self.queue.push(Reverse(Candidate { least_distance: metres.to_bits(), first_row, part }));
        Ok(())
    }

    fn read(&mut self, chunk: &Chunk, rects: &[Rect]) -> Result<(), Fault> {
        if !rects.iter().any(|rect| rect.meets(chunk.rect)) {
            return Ok(());
        }
        let matches = self.view.mask_in(chunk, rects)?;
        if matches.is_empty() {
            return Ok(());
        }
        let (first, mut keys) = (self.keys.len(), Vec::new());
        self.view.values(chunk, StoredColumn::Keys)?.gather(&matches, &mut keys, Key);
        self.keys.extend(keys);
        let first_row = self.view.store.first_row(chunk);
        self.rows.extend(matches.places().map(|place| first_row + place as u64));
        self.offer(Part::Rows { first, last: self.keys.len() - 1 })
    }
}
