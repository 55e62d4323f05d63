//! Sorted runs: the points of one block of input each, with their cells as they were read.
//!
//! Column types are not known until the last row has been seen, so runs keep text as text and the
//! merge converts it.

use std::io;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::{Scratch, Spool};
use crate::grid::Key;

/// The points after the first of a multipoint add multiples of this to their row's number.
const PART_STRIDE: u64 = 1 << 32;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Entry {
    pub key: Key,
    /// Unique, and the point's id unless an id column supplies one.
    pub number: u64,
    /// Where the point's packed row starts, shifted left by [`Entry::LEN_BITS`], and its length.
    span: u64,
}

impl Entry {
    const LEN_BITS: u32 = 25;

    pub fn order(&self) -> (Key, u64) {
        (self.key, self.number)
    }

    pub fn span(&self) -> Range<usize> {
        let start = (self.span >> Self::LEN_BITS) as usize;
        start..start + (self.span & ((1 << Self::LEN_BITS) - 1)) as usize
    }
}

/// The points of one block of input.
#[derive(Default)]
pub struct Run {
    entries: Vec<Entry>,
    rows: Vec<u8>,
}

impl Run {
    /// The longest packed row.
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

    /// Sorts the points, and their rows with them, so that the merge reads both in sequence.
    pub fn sort(&mut self) {
        self.entries.sort_unstable_by_key(Entry::order);
        if self.entries.iter().any(|entry| entry.number >= PART_STRIDE) {
            return; // The points of a multipoint share one row, which must not be multiplied.
        }
        let mut rows = Vec::with_capacity(self.rows.len());
        for entry in &mut self.entries {
            let span = entry.span();
            entry.span = (rows.len() as u64) << Entry::LEN_BITS | span.len() as u64;
            rows.extend_from_slice(&self.rows[span]);
        }
        self.rows = rows;
    }
}

/// Every run so far, end to end.
pub struct Runs {
    pub(super) scratch: Scratch,
    pub(super) entries: Spool<Entry>,
    pub(super) rows: Spool<u8>,
    pub(super) placed: Vec<Placed>,
}

pub(super) struct Placed {
    pub entries: Range<usize>,
    /// The input column that each of the run's own column numbers stands for.
    pub columns: Vec<usize>,
}

impl Runs {
    pub fn new(scratch: &Scratch) -> Self {
        let (entries, rows) = (scratch.spool(), scratch.spool());
        Self { scratch: scratch.clone(), entries, rows, placed: Vec::new() }
    }

    /// Adds a sorted run that `rows_before` rows of input precede.
    pub fn push(&mut self, mut run: Run, rows_before: u64, columns: Vec<usize>) -> io::Result<()> {
        for entry in &mut run.entries {
            entry.number += rows_before;
            entry.span += (self.rows.len() as u64) << Entry::LEN_BITS;
        }
        let start = self.entries.len();
        self.placed.push(Placed { entries: start..start + run.entries.len(), columns });
        self.entries.extend(&run.entries)?;
        self.rows.extend(&run.rows)
    }
}
