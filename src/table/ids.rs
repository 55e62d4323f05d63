//! Feature ids, and the index that finds a point by its id.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::array::{Array, Scratch};
use super::points::Table;
use crate::work::{Exchange, Halt, Payload};

/// The largest integer up to which JavaScript, and so a web map, can tell all integers apart.
pub const MAX_SAFE_INTEGER: u64 = 1 << 53;

/// Ids that are hashes of row keys run from here to 2⁵³, well clear of the keys that are their own ids.
pub(super) const FIRST_HASHED_ID: u64 = MAX_SAFE_INTEGER / 2;

/// The id that a hash stands for.
pub(super) fn hashed_id(hash: u64) -> u64 {
    FIRST_HASHED_ID + hash % FIRST_HASHED_ID
}

/// Stands for a value of the id column that cannot be an id.
pub(super) const UNUSABLE: u64 = u64::MAX;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct IdEntry {
    pub id: u64,
    /// The point's row number in the table.
    pub index: u32,
}

/// An index of every point, sorted by id.
pub struct IdIndex {
    pub(super) entries: Entries,
    /// Whether the ids are the id column's values rather than row numbers.
    pub from_column: bool,
}

pub(super) enum Entries {
    Here(Array<IdEntry>),
    /// The entries are in the work folder, as consecutive payloads.
    Kept(Arc<Exchange>, Vec<Payload>),
}

impl IdIndex {
    /// The entries at positions `places` of the index. A range past the end is cut short.
    pub fn entries(&self, places: Range<u64>) -> Result<Cow<'_, [IdEntry]>, Halt> {
        match &self.entries {
            Entries::Here(all) => {
                let [start, end] = [places.start, places.end].map(|at| all.len().min(at as usize));
                Ok(all[start..end].into())
            }
            Entries::Kept(exchange, payloads) => {
                let mut wanted =
                    [places.start, places.end].map(|at| at * size_of::<IdEntry>() as u64);
                let mut bytes = Vec::new();
                for payload in payloads {
                    bytes.extend(exchange.folder.read_part(payload, wanted[0]..wanted[1])?);
                    wanted = wanted.map(|at| at.saturating_sub(payload.len()));
                }
                Ok(bytemuck::pod_collect_to_vec(&bytes).into())
            }
        }
    }

    /// An id that two points of a whole table have, if there is any.
    pub fn repeated(&self) -> Option<u64> {
        let Entries::Here(all) = &self.entries else { return None };
        all.par_windows(2).find_first(|pair| pair[0].id == pair[1].id).map(|pair| pair[0].id)
    }

    /// Makes a whole table's ids unique, where row keys have hashed alike. Of the points with one id, the
    /// first by `seniority`, which is given a point's index, keeps it. The others take the next free ids.
    pub fn tell_apart<S: Ord>(
        &mut self,
        table: &mut Table,
        seniority: impl Fn(&Table, usize) -> S,
    ) {
        let Entries::Here(all) = &mut self.entries else { return };
        let mut given = BTreeSet::new();
        for same_id in all.chunk_by(|a, b| a.id == b.id).filter(|same_id| same_id.len() > 1) {
            let mut indices: Vec<usize> =
                same_id.iter().map(|entry| entry.index as usize).collect();
            indices.sort_by_key(|&index| (seniority(table, index), index));
            let mut id = same_id[0].id;
            for &index in &indices[1..] {
                while all.binary_search_by_key(&id, |entry| entry.id).is_ok() || !given.insert(id) {
                    id = hashed_id(id + 1);
                }
                table.ids[index] = id;
            }
        }
        if !given.is_empty() {
            fill(all, &table.ids);
        }
    }
}

/// Replaces the row numbers in `ids` with the id column's values if those are unique, and indexes the ids.
pub(super) fn choose(
    column: Option<Array<u64>>,
    ids: &mut Array<u64>,
    scratch: &Scratch,
) -> io::Result<IdIndex> {
    let mut by_id = scratch.zeroed(ids.len())?;
    if let Some(column) = column {
        fill(&mut by_id, &column);
        if are_unique(&by_id) {
            *ids = column;
            return Ok(IdIndex { entries: Entries::Here(by_id), from_column: true });
        }
    }
    fill(&mut by_id, ids);
    Ok(IdIndex { entries: Entries::Here(by_id), from_column: false })
}

pub(super) fn are_unique(sorted: &[IdEntry]) -> bool {
    sorted.par_windows(2).all(|pair| pair[0].id != pair[1].id)
}

fn fill(by_id: &mut [IdEntry], ids: &[u64]) {
    let entries = by_id.par_iter_mut().zip(ids).enumerate();
    entries.for_each(|(index, (entry, &id))| *entry = IdEntry { id, index: index as u32 });
    by_id.par_sort_unstable_by_key(|entry| entry.id);
}
