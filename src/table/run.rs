//! Sorted runs. Each holds the points of one block of input, with their cells as they were read.
//!
//! Column types are not known until the last row has been seen, so runs keep text as text and the
//! merge converts it.

use std::io;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::array::Lease;
use super::{Scratch, Spool};
use crate::grid::Key;
use crate::work::plain::raw;

/// The nth point of a multipoint, from 0, is numbered as its row plus n times this.
pub const PART_STRIDE: u64 = 1 << 32;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Entry {
    pub key: Key,
    /// The point's unique number, which is also its id unless an id column supplies one. A row key
    /// replaces it before the merge.
    pub number: u64,
    /// Where the point's packed row starts, shifted left by [`Entry::LEN_BITS`], and its length.
    span: u64,
}

impl Entry {
    const LEN_BITS: u32 = 25;

    pub fn order(&self) -> (Key, u64) {
        (self.key, self.number)
    }

    /// The point's row, and which of the row's points it is.
    pub fn row_and_part(&self) -> (u32, u32) {
        ((self.number % PART_STRIDE) as u32, (self.number / PART_STRIDE) as u32)
    }

    pub fn span(&self) -> Range<usize> {
        let start = (self.span >> Self::LEN_BITS) as usize;
        start..start + (self.span & ((1 << Self::LEN_BITS) - 1)) as usize
    }

    /// Appends `row` to `rows`, and returns a copy of the entry that points to it there.
    #[inline]
    pub fn with_row(self, row: &[u8], rows: &mut Vec<u8>) -> Self {
        let span = (rows.len() as u64) << Self::LEN_BITS | row.len() as u64;
        rows.extend_from_slice(row);
        Self { span, ..self }
    }
}

/// The points of one block of input.
#[derive(Default, Serialize, Deserialize)]
pub struct Run {
    #[serde(with = "raw")]
    pub(super) entries: Vec<Entry>,
    #[serde(with = "raw")]
    pub(super) rows: Vec<u8>,
}

impl Run {
    /// The greatest length of a packed row.
    pub const MAX_ROW_BYTES: usize = (1 << Entry::LEN_BITS) - 1;
    /// The most points that one row can give while their ids stay under 2⁵³.
    pub const MAX_PARTS: usize = 1 << 20;

    /// Adds the points of the row numbered `row` within the block.
    pub fn push(&mut self, row: u64, keys: impl Iterator<Item = Key>, packed: &[u8]) {
        let span = (self.rows.len() as u64) << Entry::LEN_BITS | packed.len() as u64;
        self.rows.extend_from_slice(packed);
        let numbers = (0..).map(|part| row + part * PART_STRIDE);
        self.entries.extend(keys.zip(numbers).map(|(key, number)| Entry { key, number, span }));
    }

    /// Adds one of the points of a row, with cells of its own.
    pub fn push_part(&mut self, row: u64, part: usize, key: Key, packed: &[u8]) {
        self.push(row + part as u64 * PART_STRIDE, std::iter::once(key), packed);
    }

    /// Adds a row that has a row key and no point. The layout must then name the key, which drops the row.
    pub fn push_unplaced(&mut self, row: u64, packed: &[u8]) {
        self.push_part(row, Self::MAX_PARTS, Key(0), packed);
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The packed rows, end to end.
    pub fn rows(&self) -> &[u8] {
        &self.rows
    }

    /// The bytes that the rows will take in the table, where each point of a multipoint has its own copy.
    pub fn row_bytes(&self) -> usize {
        self.entries.iter().map(|entry| entry.span().len()).sum()
    }

    /// Sorts the points, and their rows with them, so that the merge reads both in sequence.
    pub fn sort(&mut self) {
        self.entries.sort_unstable_by_key(Entry::order);
        self.entries.shrink_to_fit();
        if self.entries.iter().any(|entry| entry.number >= PART_STRIDE) {
            return; // The points of a multipoint share one row, which must not be multiplied.
        }
        let mut rows = Vec::with_capacity(self.rows.len());
        for entry in &mut self.entries {
            *entry = entry.with_row(&self.rows[entry.span()], &mut rows);
        }
        self.rows = rows;
    }
}

/// A sorted run, and its place in the input.
#[derive(Serialize, Deserialize)]
pub struct PlacedRun {
    pub run: Run,
    /// The number of input rows before the run.
    pub rows_before: u64,
    /// The input column that each of the run's own column numbers stands for.
    pub columns: Vec<usize>,
}

/// All the runs so far. They stay in memory while the budget lasts, and later ones are spilled to disk.
pub struct Runs {
    scratch: Scratch,
    row_bytes: usize,
    held: Vec<(PlacedRun, Lease)>,
    entries: Spool<Entry>,
    rows: Spool<u8>,
    /// For each spilled run: its entries, where its rows start, and its columns.
    spilled: Vec<(Range<usize>, usize, Vec<usize>)>,
    /// For each run, in order of arrival, whether it is in `held` rather than `spilled`.
    were_held: Vec<bool>,
}

/// A borrowed run, whether in memory or spilled.
#[derive(Clone, Copy)]
pub(super) struct RunSlice<'a> {
    pub entries: &'a [Entry],
    pub rows: &'a [u8],
    pub columns: &'a [usize],
}

/// As [`RunSlice`], for a step that renumbers the points.
pub(super) struct RunSliceMut<'a> {
    pub entries: &'a mut [Entry],
    pub rows: &'a [u8],
    pub columns: &'a [usize],
}

impl RunSliceMut<'_> {
    pub fn shared(&self) -> RunSlice<'_> {
        RunSlice { entries: self.entries, rows: self.rows, columns: self.columns }
    }
}

impl Runs {
    pub fn new(scratch: &Scratch) -> Self {
        let (entries, rows) = (scratch.spool(), scratch.spool());
        Self {
            scratch: scratch.clone(),
            row_bytes: 0,
            held: Vec::new(),
            entries,
            rows,
            spilled: Vec::new(),
            were_held: Vec::new(),
        }
    }

    pub fn push(&mut self, mut placed: PlacedRun) -> io::Result<()> {
        self.row_bytes += placed.run.row_bytes();
        let Run { entries, rows } = &mut placed.run;
        for entry in entries.iter_mut() {
            entry.number += placed.rows_before;
        }
        if let Some(lease) =
            self.scratch.lease(size_of::<Entry>() * entries.capacity() + rows.capacity())
        {
            self.held.push((placed, lease));
            self.were_held.push(true);
            return Ok(());
        }
        self.were_held.push(false);
        let start = self.entries.len();
        self.spilled.push((start..start + entries.len(), self.rows.len(), placed.columns));
        self.entries.extend(entries)?;
        self.rows.extend(rows)
    }

    /// Drops the runs with these `numbers`, which count runs in order of arrival and must be sorted.
    pub fn withdraw(&mut self, numbers: &[usize]) {
        let are_kept = |is_held: bool| {
            let all = self.were_held.iter().enumerate();
            let runs = all.filter(move |(_, was_held)| **was_held == is_held);
            runs.map(|(number, _)| numbers.binary_search(&number).is_err())
        };
        let (mut held, mut spilled) = (are_kept(true), are_kept(false));
        self.held.retain(|_| held.next() == Some(true));
        self.spilled.retain(|_| spilled.next() == Some(true));
    }

    /// Calls `read` with the runs and the total bytes of their rows, and then frees the runs.
    pub(super) fn consume<T>(
        mut self,
        read: impl FnOnce(&mut [RunSliceMut], usize, &Scratch) -> io::Result<T>,
    ) -> io::Result<T> {
        let mut entries = self.entries.finish()?;
        let rows = self.rows.finish()?;
        let held = self.held.iter_mut().map(|(PlacedRun { run, columns, .. }, _)| RunSliceMut {
            entries: &mut run.entries,
            rows: &run.rows,
            columns,
        });
        let mut rest = &mut entries[..];
        let mut passed = 0;
        let spilled = self.spilled.iter().filter_map(|(range, start, columns)| {
            // A withdrawn run leaves a gap.
            let gap = range.start - std::mem::replace(&mut passed, range.end);
            let entries = &mut rest.split_off_mut(..gap + range.len())?[gap..];
            Some(RunSliceMut { entries, rows: &rows[*start..], columns })
        });
        read(&mut held.chain(spilled).collect::<Vec<_>>(), self.row_bytes, &self.scratch)
    }
}
