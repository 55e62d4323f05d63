//! The first rows in the order of some columns. Each row gets a key of bytes that sorts as the row does.

use std::collections::BinaryHeap;
use std::sync::{Mutex, PoisonError};

use super::request::SortKey;
use crate::grid::Rect;
use crate::store::{Chunk, Fault, Mask, StoredColumn};
use crate::view::masks::View;
use crate::words;

/// The most rows that are put in order, since all their keys are held.
pub const MOST_SORTED: u64 = 250_000;
/// Texts that are alike for this many bytes tie.
const TEXT_BYTES: usize = 256;

/// What a cell's key begins with, so that missing values come last in either direction.
const PRESENT: u8 = 0;
const MISSING: u8 = 1;

impl View<'_> {
    /// The numbers in the table of the first `count` rows in `rects`.
    pub(super) fn sorted(
        &self,
        by: &[SortKey],
        rects: &[Rect],
        count: u64,
    ) -> Result<Vec<u64>, Fault> {
        if count > MOST_SORTED {
            return Err(Fault::PastLimit(format!(
                "`sort` reaches only the first {} rows, and this asks for {}. Give a `limit`, or narrow the filter",
                words::grouped(MOST_SORTED),
                words::grouped(count)
            )));
        }
        let first = Mutex::new(BinaryHeap::<Vec<u8>>::new());
        let lock = || first.lock().unwrap_or_else(PoisonError::into_inner);
        self.sum(&self.store.chunks_reaching(rects), |_: &mut u64, chunk| {
            let rows = self.mask_in(chunk, rects)?;
            if rows.is_empty() {
                return Ok(());
            }
            let columns = by.iter().map(|&key| self.cell_keys(chunk, &rows, key));
            let columns = columns.collect::<Result<Vec<_>, _>>()?;
            let (mut key, mut first) = (Vec::new(), lock());
            for (index, place) in rows.places().enumerate() {
                key.clear();
                for cells in &columns {
                    key.extend_from_slice(cells.get(index));
                }
                key.extend((self.store.first_row(chunk) + place as u64).to_be_bytes());
                if (first.len() as u64) < count {
                    first.push(key.clone());
                } else if let Some(mut last) = first.peek_mut().filter(|last| key < **last) {
                    last.clone_from(&key);
                }
            }
            Ok(())
        })?;
        let keys = std::mem::take(&mut *lock()).into_sorted_vec();
        Ok(keys
            .iter()
            .filter_map(|key| key.last_chunk().copied().map(u64::from_be_bytes))
            .collect())
    }

    fn cell_keys(&self, chunk: &Chunk, rows: &Mask, by: SortKey) -> Result<CellKeys, Fault> {
        let has_times = self.store.manifest.columns[by.column].time_format().is_some();
        let stored = if has_times { StoredColumn::Seconds } else { StoredColumn::Attribute };
        let values = self.store.values(chunk, stored(by.column))?;
        let mut keys = CellKeys { bytes: Vec::new(), ends: vec![0], descends: by.descends };
        if let Some(texts) = values.texts() {
            let (texts, present) = (texts.iter().collect::<Vec<_>>(), values.present(rows));
            let mut codes = Vec::new();
            values.gather(rows, &mut codes, |code| code as usize);
            for (place, code) in rows.places().zip(codes) {
                let text = texts.get(code).filter(|_| present.contains(place));
                keys.push(text.map(|text| text.bytes().take(TEXT_BYTES).chain([0])));
            }
        } else {
            let mut numbers = Vec::new();
            values.gather_numbers(rows, &mut numbers);
            for number in numbers {
                // Adding zero turns -0 into 0. Flipping these bits makes floats sort as unsigned integers.
                let bits = (number + 0.0).to_bits();
                let ordered = if number < 0.0 { !bits } else { bits | 1 << 63 };
                keys.push((!number.is_nan()).then(|| ordered.to_be_bytes()));
            }
        }
        Ok(keys)
    }
}

/// The keys of one column's cells in some rows, end to end.
struct CellKeys {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    descends: bool,
}

impl CellKeys {
    #[inline]
    fn push(&mut self, ascending: Option<impl IntoIterator<Item = u8>>) {
        let flip = if self.descends { u8::MAX } else { 0 };
        self.bytes.push(if ascending.is_some() { PRESENT } else { MISSING });
        if let Some(bytes) = ascending {
            self.bytes.extend(bytes.into_iter().map(|byte| byte ^ flip));
        }
        self.ends.push(self.bytes.len());
    }

    #[inline]
    fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.ends[index]..self.ends[index + 1]]
    }
}
