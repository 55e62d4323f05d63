//! A set of the rows of a whole table, which many threads can add to.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::store::Mask;

pub struct RowSet(Vec<AtomicU32>);

impl RowSet {
    pub fn new(rows: u64) -> Self {
        Self((0..rows.div_ceil(32)).map(|_| AtomicU32::new(0)).collect())
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    #[inline]
    pub fn insert(&self, row: u64) {
        self.0[(row / 32) as usize].fetch_or(1 << (row % 32), Relaxed);
    }

    /// Those of a chunk's `rows` that are in the set. The chunk must be word-aligned or fit in one word.
    pub fn among(&self, first_row: u64, mut rows: Mask) -> Mask {
        let words = rows.0.iter_mut().zip(&self.0[(first_row / 32) as usize..]);
        words.for_each(|(word, own)| *word &= own.load(Relaxed) >> (first_row % 32));
        rows
    }
}
