//! Where a chunk's quadtree cells of one level start and end. Every cell is a range of rows, so its
//! matches are counted from a mask, and no position is read.

use crate::grid::Key;
use crate::store::{Mask, Values};
use crate::table::cells;

/// With fewer rows than this in a cell, on average, reading the matches' keys is as quick.
const LEAST_ROWS: usize = 6;

/// For each cell: a key in it, and the row after its last. The list is empty if the cells are too small.
pub struct CellRuns(Vec<(Key, u16)>);

impl CellRuns {
    pub fn new(keys: &Values, level: u32) -> Self {
        let all = keys.all(Key);
        let most = all.len() / LEAST_ROWS;
        let runs: Vec<_> = cells(&all, level)
            .take(most + 1)
            .map(|rows| (all[rows.start], rows.end as u16))
            .collect();
        Self(if runs.len() > most { Vec::new() } else { runs.into_boxed_slice().into() })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    /// The rows of the cells that have none of `rows`. Where the cells are not known, that is every row.
    pub fn cells_without(&self, rows: &Mask) -> Mask {
        let mut bare = Mask::first(self.0.last().map_or(usize::MAX, |run| run.1.into()));
        let mut places = rows.places().peekable();
        let mut start = 0;
        for end in self.0.iter().map(|run| usize::from(run.1)) {
            if std::iter::from_fn(|| places.next_if(|&place| place < end)).count() > 0 {
                bare.remove(start..end);
            }
            start = end;
        }
        bare
    }

    /// Calls `visit` with the key of each cell that has any of `rows`, and its number of them.
    #[inline]
    pub fn count(&self, rows: &Mask, mut visit: impl FnMut(Key, usize)) {
        let each = rows.0.map(u32::count_ones);
        let (mut word, mut in_words, mut before) = (0, 0, 0);
        for &(key, end) in &self.0 {
            let (last, bit) = (usize::from(end - 1) / 32, (end - 1) % 32);
            (in_words, word) = (in_words + each[word..last].iter().sum::<u32>(), last);
            let so_far = in_words + (rows.0[last] << (31 - bit)).count_ones();
            if so_far > before {
                visit(key, (so_far - std::mem::replace(&mut before, so_far)) as usize);
            }
        }
    }
}
