//! Reads the columns that a scan wants of a chunk's rows, and no more of them than it needs.

use super::masks::{Filtered, Reading, View};
use super::measures::Measured;
use crate::grid::Key;
use crate::layers::hexbins::Aggregate;
use crate::layers::{Columns, ScanRequest};
use crate::store::{Chunk, Fault, Mask, StoredColumn};
use crate::summary::Summary;

/// Some of one chunk's rows, as [`Columns`] has them. Its memory is reused from chunk to chunk.
#[derive(Default)]
pub struct ChunkColumns {
    first_row: u64,
    pub keys: Vec<Key>,
    counts: Vec<u32>,
    /// Each loaded row's index in its chunk. Empty unless the minimum zooms were wanted.
    pub places: Vec<u16>,
    pub categories: Option<Vec<u32>>,
    weights: Option<Vec<f64>>,
    measures: Vec<Vec<f64>>,
    min_zooms: Vec<u8>,
}

impl ChunkColumns {
    /// Adds one entry that stands for `count` rows, if there are any.
    fn push(&mut self, key: Key, count: usize) {
        if count > 0 {
            self.keys.push(key);
            self.counts.push(count as u32);
        }
    }

    pub fn columns(&self) -> Columns<'_> {
        Columns {
            first_row: self.first_row,
            places: Some(&self.places),
            keys: &self.keys,
            counts: (!self.counts.is_empty()).then_some(&self.counts),
            min_zooms: &self.min_zooms,
            categories: self.categories.as_deref(),
            weights: self.weights.as_deref(),
            measures: self.measures.iter().map(Vec::as_slice).collect(),
        }
    }
}

impl View<'_> {
    /// Loads the `wanted` columns of `rows`. If minimum zooms are wanted, all `rows` must show: each gets 0.
    pub(super) fn load(
        &self,
        chunk: &Chunk,
        rows: &Mask,
        wanted: ScanRequest,
        loaded: &mut ChunkColumns,
    ) -> Result<(), Fault> {
        let manifest = &self.store.manifest;
        let reading = self.how_it_reads();
        let measured = self.measured().filter(|_| matches!(reading, Reading::Measure));
        let has_weights = wanted.weights
            && measured.map_or(manifest.roles.weight.is_some(), Measured::has_numbers);
        let is_classed = wanted.categories && matches!(reading, Reading::Classes(..));
        let has_categories = is_classed || (wanted.categories && manifest.roles.category.is_some());
        let has_measures = wanted.measures && !manifest.aggregates.is_empty();
        loaded.first_row = self.store.first_row(chunk);
        loaded.keys.clear();
        loaded.counts.clear();
        let wanted = ScanRequest { categories: has_categories, ..wanted };
        if !wanted.min_zooms && !has_weights && !has_measures && !is_classed {
            self.load_counts(chunk, rows, wanted, loaded)?;
            if !loaded.counts.is_empty() {
                return Ok(());
            }
        }
        self.load_keys(chunk, rows, wanted, &mut loaded.keys)?;
        if wanted.min_zooms {
            loaded.places.clear();
            rows.places().for_each(|place| loaded.places.push(place as u16));
            loaded.min_zooms.resize(loaded.keys.len(), 0);
        }
        if has_categories {
            self.load_categories(chunk, rows, loaded.categories.get_or_insert_default())?;
        }
        if has_weights {
            let weights = loaded.weights.get_or_insert_default();
            match (measured, &manifest.roles.weight) {
                (Some(measured), _) => measured.numbers(chunk, rows, weights)?,
                (None, name) => {
                    self.numbers(chunk, name.as_deref().unwrap_or(""), rows, weights)?;
                }
            }
        }
        if has_measures {
            let names = Aggregate::named(&manifest.aggregates).unwrap_or_default().1;
            loaded.measures.resize(names.len(), Vec::new());
            for (name, numbers) in names.into_iter().zip(&mut loaded.measures) {
                self.numbers(chunk, name, rows, numbers)?;
            }
        }
        Ok(())
    }

    /// Loads entries that each stand for many rows. It loads none where that would be no quicker than the rows.
    fn load_counts(
        &self,
        chunk: &Chunk,
        rows: &Mask,
        wanted: ScanRequest,
        loaded: &mut ChunkColumns,
    ) -> Result<(), Fault> {
        let (first, is_one_place) = (*chunk.keys.start(), chunk.is_one_place(wanted));
        // Bit slices, runs and bins are worth making only under a filter, where they are cached.
        match (self.filtered(), wanted.level, wanted.bins) {
            _ if is_one_place && !wanted.categories => loaded.push(first, rows.len()),
            (Some(filtered), ..) if is_one_place => {
                filtered.count_categories(chunk, rows, first, loaded)?;
            }
            (Some(filtered), _, Some(bins)) => {
                for (key, in_bin) in filtered.rows_by_bin(chunk, bins)?.iter() {
                    let in_bin = rows & in_bin;
                    if wanted.categories {
                        filtered.count_categories(chunk, &in_bin, *key, loaded)?;
                    } else {
                        loaded.push(*key, in_bin.len());
                    }
                }
            }
            (Some(filtered), Some(level), _) if !wanted.categories => {
                filtered.runs(chunk, level)?.count(rows, |key, count| loaded.push(key, count));
            }
            _ => {}
        }
        Ok(())
    }

    /// Fills `keys` with one for each of `rows`, which is only as exact as the scan wants.
    fn load_keys(
        &self,
        chunk: &Chunk,
        rows: &Mask,
        wanted: ScanRequest,
        keys: &mut Vec<Key>,
    ) -> Result<(), Fault> {
        if chunk.is_one_place(wanted) {
            keys.resize(rows.len(), *chunk.keys.start());
        } else if let Some((filtered, level)) = self.filtered().zip(wanted.level) {
            filtered
                .runs(chunk, level)?
                .count(rows, |key, count| keys.resize(keys.len() + count, key));
        }
        // Runs are not kept for cells that are too small.
        if keys.is_empty() {
            self.values(chunk, StoredColumn::Keys)?.gather(rows, keys, Key);
        }
        Ok(())
    }

    fn load_categories(
        &self,
        chunk: &Chunk,
        rows: &Mask,
        codes: &mut Vec<u32>,
    ) -> Result<(), Fault> {
        if let Reading::Classes(column, classifier) = self.how_it_reads() {
            classifier.classify(&*self.values(chunk, column)?, rows, codes);
        } else {
            let last = self.last_category()?;
            self.values(chunk, StoredColumn::Categories)?
                .gather(rows, codes, |code| last.min(code as u32));
        }
        Ok(())
    }

    fn last_category(&self) -> Result<u32, Fault> {
        Ok(self.store.categories()?.len().saturating_sub(1) as u32)
    }

    /// Fills `out` with the column's number in each of `rows`. A missing one is NaN.
    pub(super) fn numbers(
        &self,
        chunk: &Chunk,
        column: &str,
        rows: &Mask,
        out: &mut Vec<f64>,
    ) -> Result<(), Fault> {
        if let Some(number) = self.store.manifest.stored_column(column) {
            self.values(chunk, StoredColumn::Attribute(number))?.gather_numbers(rows, out);
        } else {
            *out = vec![f64::NAN; rows.len()];
        }
        Ok(())
    }

    /// Calls `visit` with the view's rows in each chunk that has some.
    pub(super) fn each(
        &self,
        chunks: &[&Chunk],
        wanted: ScanRequest,
        mut visit: impl FnMut(&Columns),
    ) -> Result<(), Fault> {
        let mut loaded = ChunkColumns::default();
        for chunk in chunks {
            if let Some(rows) = self.mask(chunk)? {
                self.load(chunk, rows, wanted, &mut loaded)?;
                visit(&loaded.columns());
            }
        }
        Ok(())
    }

    /// Summarises the view's numbers in one column by calling `add` for each chunk. A missing number is NaN.
    pub(super) fn sum_numbers<S: Summary + Default>(
        &self,
        column: &str,
        add: impl Fn(&mut S, &[f64]) + Sync,
    ) -> Result<S, Fault> {
        self.sum(&self.store.chunks(), |sum, chunk| {
            let Some(rows) = self.mask(chunk)? else { return Ok(()) };
            let mut numbers = Vec::new();
            self.numbers(chunk, column, rows, &mut numbers)?;
            add(sum, &numbers);
            Ok(())
        })
    }
}

impl Filtered<'_> {
    /// Adds an entry at `key` for each category among `rows`, or none if the chunk has too many categories.
    fn count_categories(
        &self,
        chunk: &Chunk,
        rows: &Mask,
        key: Key,
        loaded: &mut ChunkColumns,
    ) -> Result<(), Fault> {
        let last = self.last_category()?;
        self.slices(chunk, StoredColumn::Categories)?.each_group(rows, |code, group| {
            let codes = loaded.categories.get_or_insert_default();
            codes.truncate(loaded.counts.len());
            codes.push(last.min(code as u32));
            loaded.push(key, group.len());
        });
        Ok(())
    }
}
