//! Feature ids, and the index that finds a point by its id.

use std::io;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::array::{Array, Scratch};

/// The largest integer up to which JavaScript, and so a web map, can tell all integers apart.
pub const MAX_SAFE_INTEGER: u64 = 1 << 53;

/// Stands for a value of the id column that cannot be an id.
pub(super) const UNUSABLE: u64 = u64::MAX;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct IdEntry {
    pub id: u64,
    /// The point's place in the table.
    pub index: u32,
}

/// Every point, by rising id.
pub struct IdIndex {
    pub entries: Array<IdEntry>,
    /// Whether the ids are the id column's values rather than row numbers.
    pub from_column: bool,
}

/// Takes the id column's values if all are usable and unique, else the row numbers.
pub(super) fn choose(
    column: Option<Array<u64>>,
    numbers: Array<u64>,
    scratch: &Scratch,
) -> io::Result<(Array<u64>, IdIndex)> {
    let mut by_id = scratch.zeroed(numbers.len())?;
    if let Some(ids) = column.filter(|ids| !ids.contains(&UNUSABLE)) {
        fill(&mut by_id, &ids);
        if by_id.par_windows(2).all(|pair| pair[0].id != pair[1].id) {
            return Ok((ids, IdIndex { entries: by_id, from_column: true }));
        }
    }
    fill(&mut by_id, &numbers);
    Ok((numbers, IdIndex { entries: by_id, from_column: false }))
}

fn fill(by_id: &mut [IdEntry], ids: &[u64]) {
    let entries = by_id.par_iter_mut().zip(ids).enumerate();
    entries.for_each(|(index, (entry, &id))| *entry = IdEntry { id, index: index as u32 });
    by_id.par_sort_unstable_by_key(|entry| entry.id);
}
