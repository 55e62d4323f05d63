//! Row keys, as `--key` names them: they decide which rows are replaced, and give the points their ids.
//!
//! These are not the Morton [`Key`]s of positions.

use std::io;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_128;

use super::array::{Array, Scratch};
use super::ids::{MAX_SAFE_INTEGER, hashed_id};
use super::row::{Row, Value};
use super::run::{Entry, Run, RunSliceMut};
use crate::grid::Key;

/// Stands for a row key. It is the same for the integer 17 and the text `17`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Fingerprint {
    id: u64,
    /// More bits of the hash, which tell apart keys that have one `id`.
    check: u64,
}

impl Fingerprint {
    pub fn of(key: Value) -> Self {
        let whole = match key {
            Value::Integer(n) => u64::try_from(n).ok(),
            Value::Text("0") => Some(0),
            Value::Text(text) if !text.starts_with(['0', '+']) => text.parse().ok(),
            _ => None,
        };
        if let Some(id) = whole.filter(|&id| id <= MAX_SAFE_INTEGER) {
            return Self { id, check: 0 };
        }
        let hash = xxh3_128(key.text().as_bytes());
        Self { id: hashed_id(hash as u64), check: (hash >> 64) as u64 }
    }

    /// The id of one of the points of a row. Only a multipoint has parts after the first.
    fn id_of_part(self, part: u64) -> u64 {
        if part == 0 {
            return self.id;
        }
        let bytes = [self.id, self.check, part].map(u64::to_le_bytes);
        hashed_id(xxh3_128(bytes.as_flattened()) as u64)
    }
}

/// A point that was read, and where it is among the runs.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct KeyedPoint {
    key: Fingerprint,
    row: u32,
    part: u32,
    run: u32,
    index: u32,
}

/// The keys of the rows that were read.
#[derive(Default)]
pub struct RowKeys {
    /// Sorted by key, and then by row.
    points: Array<KeyedPoint>,
    /// The number of rows that a later row replaced, and of their points.
    pub replaced_rows: u64,
    pub replaced_points: u64,
}

impl RowKeys {
    pub fn contains(&self, key: Fingerprint) -> bool {
        self.points.binary_search_by_key(&key, |point| point.key).is_ok()
    }

    /// Numbers the points of `runs` by their keys in an input `column`, and drops those of every row but the
    /// last with each key. `cast` gives a cell its column's type.
    pub(super) fn assign(
        runs: &mut [RunSliceMut],
        column: usize,
        cast: impl for<'a> Fn(Value<'a>, &'a mut String) -> Option<Value<'a>> + Sync,
        scratch: &Scratch,
    ) -> io::Result<Self> {
        let mut points: Array<KeyedPoint> =
            scratch.zeroed(runs.iter().map(|run| run.entries.len()).sum())?;
        let mut rest = &mut points[..];
        let slots: Vec<_> =
            runs.iter().filter_map(|run| rest.split_off_mut(..run.entries.len())).collect();
        runs.par_iter().zip(slots).enumerate().for_each(|(number, (run, slots))| {
            let own_column = run.columns.iter().position(|&own| own == column);
            let mut text = String::new();
            for ((entry, slot), index) in run.entries.iter().zip(slots).zip(0..) {
                let cell = own_column.and_then(|own| Row(&run.rows[entry.span()]).get(own));
                // Only a row with no point can lack a key.
                let key = cell.and_then(|cell| cast(cell, &mut text)).unwrap_or(Value::Text(""));
                let (row, part) = entry.row_and_part();
                let key = Fingerprint::of(key);
                *slot = KeyedPoint { key, row, part, run: number as u32, index };
            }
        });
        points.par_sort_unstable_by_key(|point| (point.key, point.row));

        let mut replaced_rows = 0;
        let mut replaced_points = 0;
        for same_key in points.chunk_by(|a, b| a.key == b.key) {
            let last_row = same_key[same_key.len() - 1].row;
            for point in same_key {
                let entry = &mut runs[point.run as usize].entries[point.index as usize];
                let is_placed = (point.part as usize) < Run::MAX_PARTS;
                if point.row == last_row && is_placed {
                    entry.number = point.key.id_of_part(point.part.into());
                } else {
                    (entry.key, entry.number) = PAST_THE_END;
                    replaced_rows += u64::from(point.part == 0);
                    replaced_points += u64::from(is_placed);
                }
            }
        }
        runs.par_iter_mut().for_each(|run| {
            run.entries.sort_by_key(Entry::order);
            let kept = run.entries.partition_point(|entry| entry.order() < PAST_THE_END);
            run.entries = &mut std::mem::take(&mut run.entries)[..kept];
        });
        Ok(Self { points, replaced_rows, replaced_points })
    }
}

/// Sorts after every point, since no id is so large.
const PAST_THE_END: (Key, u64) = (Key(u64::MAX), u64::MAX);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::ids::FIRST_HASHED_ID;

    #[test]
    fn a_whole_number_is_its_own_id_and_any_other_key_has_a_fixed_hash() {
        let id = |key| Fingerprint::of(key).id;
        assert_eq!(
            [id(Value::Integer(17)), id(Value::Text("17")), id(Value::Text("0"))],
            [17, 17, 0]
        );
        assert_eq!(id(Value::Integer(-4)), id(Value::Text("-4")));
        for text in ["017", "+17", "17.0", "-4", "9007199254740993"] {
            assert!((FIRST_HASHED_ID..MAX_SAFE_INTEGER).contains(&id(Value::Text(text))), "{text}");
        }
        // Links and highlights keep ids, so no release may change this.
        assert_eq!(id(Value::Text("shop-1")), 6_165_907_540_197_322);
    }
}
