//! Makes a table of some of a store's rows, with any new ones merged in. Both are sorted, and stay so.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::grid::Key;
use crate::parallel;
use crate::store::{Chunk, Fault, Mask, Store, StoredColumn};
use crate::table::{Fingerprint, IdIndex, Layout, RowKeys, Scratch, Segment, Table, TableBuilder};
use crate::work::Halt;

/// The most new points in one job, so that a small store takes many of them in bounded memory.
const JOB_POINTS: usize = 16_384;

/// A point's place in the table: its position, and what breaks a tie.
type Order = (Key, u64);

pub struct Merge<'a> {
    pub store: &'a Store,
    pub layout: &'a Layout,
    /// The rows of a chunk that stay, unless a new row has their key.
    pub kept: &'a (dyn Fn(&Chunk) -> Result<Mask, Fault> + Sync),
    /// The new points, whose attributes are numbered as the store's.
    pub added: Option<&'a Table>,
    /// The keys of the new rows.
    pub replacing: &'a RowKeys,
}

pub struct Merged {
    pub table: Table,
    pub ids: IdIndex,
    /// The indices of the new points, in order.
    pub added: Vec<u32>,
    /// The keys of the store's rows that gave way to new ones.
    pub replaced: BTreeSet<Fingerprint>,
    /// Where those rows were.
    pub vacated: Vec<Key>,
}

/// Some new points, and the rows of one chunk that lie among them.
struct Job<'a> {
    chunk: Option<&'a Chunk>,
    added: Range<usize>,
    /// The limits of the chunk's rows, where other jobs have the rest.
    from: Option<Order>,
    until: Option<Order>,
}

struct Done {
    segment: Segment,
    /// The indices in `segment` of the new points.
    added: Vec<u32>,
    replaced: Vec<(Fingerprint, Key)>,
}

impl<'a> Merge<'a> {
    /// `expected` is about the number of points in the result. `advance` is told of the store's rows as they pass.
    pub fn run(
        &self,
        expected: u64,
        scratch: &Scratch,
        advance: &mut dyn FnMut(u64),
    ) -> Result<Merged, Fault> {
        let jobs = self.jobs()?;
        let mut table = None;
        let mut added = Vec::new();
        let mut replaced = (BTreeSet::new(), Vec::new());
        let mut len = 0;
        let new_table =
            |row_bytes| TableBuilder::new(self.layout, expected as usize, row_bytes, scratch);
        parallel::in_order(
            jobs.iter(),
            |(): &mut (), job| self.merge(job),
            |done| {
                let done = done?;
                added.extend(done.added.iter().map(|index| len + index));
                replaced.extend(done.replaced);
                len += done.segment.len() as u32;
                advance(done.segment.len() as u64);
                if done.segment.len() == 0 {
                    return Ok(());
                }
                // The first rows tell about how long the rest are.
                let row_bytes =
                    done.segment.row_bytes().div_ceil(done.segment.len()) * expected as usize;
                let table = table.get_or_insert_with(|| new_table(row_bytes + row_bytes / 8));
                table.push(done.segment).map_err(|cause| Fault::from(Halt::Scratch(cause)))
            },
        )?;
        let merged = table.unwrap_or_else(|| new_table(0)).finish(self.layout);
        let (table, mut ids) =
            merged.and_then(|own| own.into_whole(self.layout)).map_err(Halt::Scratch)?;
        ids.from_column = self.store.manifest.roles.id.is_some();
        let (replaced, vacated) = replaced;
        Ok(Merged { table, ids, added, replaced, vacated })
    }

    /// A build with a key orders the points of one position by id. Any other orders them as they were read.
    fn order(&self, key: Key, id: u64, is_new: bool) -> Order {
        (key, if self.layout.key.is_some() { id } else { is_new.into() })
    }

    fn order_of_added(&self, index: usize) -> Option<Order> {
        let added = self.added?;
        Some(self.order(*added.keys.get(index)?, added.ids[index], true))
    }

    fn jobs(&self) -> Result<Vec<Job<'a>>, Fault> {
        let chunks = self.store.chunks();
        let all = self.added.map_or(0, Table::len);
        let mut jobs = Vec::new();
        let mut start = 0;
        // A store with no chunks still needs jobs for the new points.
        for number in 0..chunks.len().max(1) {
            let end =
                chunks.get(number + 1).map_or(Ok(all), |next| self.added_before(next, start))?;
            let first = start;
            loop {
                let added = start..end.min(start + JOB_POINTS);
                let from = self.order_of_added(added.start).filter(|_| added.start > first);
                let until = self.order_of_added(added.end).filter(|_| added.end < end);
                start = added.end;
                jobs.push(Job { chunk: chunks.get(number).copied(), added, from, until });
                if start == end {
                    break;
                }
            }
        }
        Ok(jobs)
    }

    /// The number of new points that come before a chunk. It is known to be at least `known`.
    fn added_before(&self, chunk: &Chunk, known: usize) -> Result<usize, Fault> {
        let Some(added) = self.added else { return Ok(0) };
        let key = *chunk.keys.start();
        let mut count = known + added.keys[known..].partition_point(|&own| own < key);
        if added.keys.get(count) == Some(&key) {
            let id =
                self.store.rows(chunk, &[], |number| self.store.attribute(chunk, number))?.id(0)?;
            let first = self.order(key, id, false);
            while self.order_of_added(count).is_some_and(|own| own < first) {
                count += 1;
            }
        }
        Ok(count)
    }

    fn merge(&self, job: &Job) -> Result<Done, Fault> {
        let mut done =
            Done { segment: Segment::new(self.layout), added: Vec::new(), replaced: Vec::new() };
        let mut next = job.added.start;
        let mut add_before = |limit: Option<Order>, done: &mut Done| {
            let Some(added) = self.added else { return };
            while next < job.added.end && (limit.is_none() || self.order_of_added(next) < limit) {
                done.added.push(done.segment.len() as u32);
                done.segment.push(added.keys[next], added.ids[next]);
                added.row(next).for_each(|(column, value)| done.segment.set(column, value));
                next += 1;
            }
        };
        let kept = job.chunk.map(self.kept).transpose()?.filter(|kept| !kept.is_empty());
        if let Some((chunk, kept)) = job.chunk.zip(kept) {
            let mut keys = Vec::new();
            self.store.values(chunk, StoredColumn::Keys)?.gather(&kept, &mut keys, Key);
            let attribute = |number| self.store.attribute(chunk, number);
            let rows = self.store.rows(chunk, &self.layout.attributes, attribute)?;
            let mut cells = Vec::new();
            for (place, key) in kept.places().zip(keys) {
                let id = rows.id(place)?;
                let order = self.order(key, id, false);
                if job.from.is_some_and(|from| order < from)
                    || job.until.is_some_and(|until| order >= until)
                {
                    continue;
                }
                cells.clear();
                rows.each_value(place, |column, value| cells.push((column, value)))?;
                let row_key = cells.iter().find(|(column, _)| Some(*column) == self.layout.key);
                let row_key = row_key.map(|&(_, own)| Fingerprint::of(own));
                if let Some(row_key) = row_key.filter(|&own| self.replacing.contains(own)) {
                    done.replaced.push((row_key, key));
                    continue;
                }
                add_before(Some(order), &mut done);
                done.segment.push(key, id);
                for &(column, value) in &cells {
                    done.segment.set(column, value);
                }
            }
        }
        add_before(None, &mut done);
        Ok(done)
    }
}
