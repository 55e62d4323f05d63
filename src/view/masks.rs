//! Which rows of each chunk a view has, and how its chunks are shared between threads.

use std::ops::Deref;
use std::sync::Arc;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::bins::rows_by_bin;
use super::cache::Job;
use super::classifier::Classifier;
use super::engine::{CachedForm, Engine};
use super::evaluation::{Evaluation, stored};
use super::matches::Matches;
use super::runs::CellRuns;
use crate::filter::{self, Condition, Test};
use crate::grid::{Key, Rect};
use crate::layers::Tessellation;
use crate::measure::Variable;
use crate::store::{Attribute, BitSlices, Chunk, Fault, Mask, Rows, Store, StoredColumn, Values};
use crate::summary::Summary;

/// Up to this many chunks are not worth handing to other threads.
pub(super) const FEW_CHUNKS: usize = 16;
/// Each thread takes about this many ranges of chunks, since some ranges have far more rows than others.
const RANGES_PER_THREAD: usize = 4;

/// Polled between chunks. Once it returns `true`, the work ends with [`Fault::Abandoned`].
pub type IsAbandoned<'a> = &'a (dyn Fn() -> bool + Sync);

/// A store's rows, or those that match a filter, for as long as one job lasts.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub store: &'a Store,
    pub is_abandoned: IsAbandoned<'a>,
    filter: Option<Filter<'a>>,
}

#[derive(Clone, Copy)]
struct Filter<'a> {
    matches: &'a Matches,
    /// The rows that scales and bandwidths are fitted to.
    fitted_to: &'a Matches,
    engine: &'a Engine,
    /// A hash of the store's build id. With `job`, it identifies this view to the engine's column cache.
    build: u64,
    job: Job,
    evaluation: Option<&'a Evaluation>,
    reading: Reading<'a>,
}

/// What a view's scans give as the points' categories and weights.
#[derive(Clone, Copy)]
pub(super) enum Reading<'a> {
    /// The columns that have those roles.
    Roles,
    /// The classes of a column stand in for the categories.
    Classes(StoredColumn, &'a Classifier),
    /// The numbers of the view's measure stand in for the weights.
    Measure,
}

/// A view that is known to have a filter, which may be the empty one that every row matches.
#[derive(Clone, Copy)]
pub struct Filtered<'a> {
    view: View<'a>,
    filter: Filter<'a>,
}

impl<'a> Deref for Filtered<'a> {
    type Target = View<'a>;

    fn deref(&self) -> &View<'a> {
        &self.view
    }
}

impl<'a> View<'a> {
    /// All of a store's rows, for a job that is never abandoned.
    pub fn whole(store: &'a Store) -> Self {
        Self { store, is_abandoned: &|| false, filter: None }
    }

    pub fn until(self, is_abandoned: IsAbandoned<'a>) -> Self {
        Self { is_abandoned, ..self }
    }

    /// The store's rows that are among `matches`. Scales are fitted to them too, unless `fitted_to` names others.
    pub fn filter(
        self,
        matches: &'a Matches,
        fitted_to: Option<&'a Matches>,
        engine: &'a Engine,
    ) -> Filtered<'a> {
        self.with(Filter {
            matches,
            fitted_to: fitted_to.unwrap_or(matches),
            engine,
            build: xxh3_64(self.store.build.as_bytes()),
            job: engine.columns.begin(),
            evaluation: None,
            reading: Reading::Roles,
        })
    }

    fn with(self, filter: Filter<'a>) -> Filtered<'a> {
        Filtered { view: Self { filter: Some(filter), ..self }, filter }
    }

    /// This view as a `Filtered`, or `None` if it has no filter.
    pub fn filtered(&self) -> Option<Filtered<'a>> {
        self.filter.map(|filter| self.with(filter))
    }

    /// As [`View::filtered`], but `None` for the empty filter too, which the store's own thinning, shapes and
    /// scales suit.
    pub fn subset(&self) -> Option<Filtered<'a>> {
        self.filtered().filter(|filtered| !filtered.matches().is_empty_filter)
    }

    /// The view's filter in words, or an empty string.
    pub fn filter_in_words(&self) -> String {
        let columns = self.store.manifest.stored_columns();
        self.filter
            .map(|own| filter::in_words(&own.matches.condition, &columns))
            .unwrap_or_default()
    }

    /// This view, with the classes of its variable's column as the points' categories.
    pub fn classed(self, classifier: &'a Classifier) -> Self {
        let Some(filtered) = self.filtered() else { return self };
        match filtered.evaluation().map(|evaluation| &evaluation.variable) {
            Some(Variable::Column(column)) => {
                *filtered.reading(Reading::Classes(stored(column), classifier))
            }
            _ => self,
        }
    }

    pub(super) fn how_it_reads(&self) -> Reading<'a> {
        self.filter.map_or(Reading::Roles, |filter| filter.reading)
    }

    pub fn check_wanted(&self) -> Result<(), Fault> {
        if (self.is_abandoned)() { Err(Fault::Abandoned) } else { Ok(()) }
    }

    /// Reads a column. Only a filter caches it: a whole map has cached tiles, so seldom rereads a column.
    pub(super) fn values(&self, chunk: &Chunk, column: StoredColumn) -> Result<Arc<Values>, Fault> {
        let read = || self.store.values(chunk, column);
        match self.filtered() {
            Some(filtered) => {
                filtered.cached(chunk, CachedForm::Values(column), read, Values::bytes)
            }
            None => read().map(Arc::new),
        }
    }

    /// A chunk's rows, with the stored columns whose numbers are `wanted`.
    pub(super) fn rows(&self, chunk: &Chunk, wanted: &[usize]) -> Result<Rows, Fault> {
        self.store.rows(chunk, wanted, |number| self.attribute(chunk, number))
    }

    fn attribute(&self, chunk: &Chunk, number: usize) -> Result<Attribute, Fault> {
        let read = || self.store.attribute(chunk, number);
        let Some(Filter { matches, engine, build, job, .. }) = self.filter else { return read() };
        let key = (build, chunk.number, CachedForm::Text(number));
        engine.columns.attribute(job, key, matches.masks.len(), read)
    }

    /// The view's rows in a chunk, unless it has none there.
    pub fn mask(&self, chunk: &Chunk) -> Result<Option<&'a Mask>, Fault> {
        self.check_wanted()?;
        let all = self.store.all_rows(chunk);
        let Some(filtered) = self.subset() else { return Ok(Some(all)) };
        let matches = filtered.matches();
        let slot = &matches.masks[chunk.number as usize];
        if let Some(known) = slot.get() {
            return Ok(known.as_deref());
        }
        let mask = filtered.evaluate(&matches.condition, chunk, all.clone())?;
        let keep = || {
            matches.add_bytes(size_of::<Mask>());
            Box::new(mask.clone())
        };
        Ok(slot.get_or_init(|| (!mask.is_empty()).then(keep)).as_deref())
    }

    /// Runs `work` so that its parallel iterators use the view's thread pool.
    pub(super) fn on_threads<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match self.filter {
            Some(filter) => filter.engine.pool.install(work),
            None => work(),
        }
    }

    /// The view's rows in a chunk that lie in any of `rects`.
    pub(super) fn mask_in(&self, chunk: &Chunk, rects: &[Rect]) -> Result<Mask, Fault> {
        let Some(mask) = self.mask(chunk)? else { return Ok(Mask::NONE) };
        if chunk.is_within(rects) {
            return Ok(mask.clone());
        }
        let mut keys = Vec::new();
        self.values(chunk, StoredColumn::Keys)?.gather(mask, &mut keys, Key);
        let positions = keys.into_iter().map(Key::position);
        let inside = mask
            .places()
            .zip(positions)
            .filter(|&(_, at)| rects.iter().any(|rect| rect.contains(at)));
        Ok(inside.map(|(place, _)| place).collect())
    }

    /// Runs `work` on ranges of `chunks` in parallel, and merges the results.
    pub(super) fn summarise<S: Summary>(
        &self,
        chunks: &[&Chunk],
        work: impl Fn(&[&Chunk]) -> Result<S, Fault> + Sync,
    ) -> Result<S, Fault> {
        if chunks.len() <= FEW_CHUNKS {
            return work(chunks);
        }
        let merged = self.on_threads(|| {
            let size = chunks.len().div_ceil(RANGES_PER_THREAD * rayon::current_num_threads());
            chunks.par_chunks(size).map(&work).try_reduce_with(|mut all, more| {
                all.merge(more);
                Ok(all)
            })
        });
        merged.unwrap_or_else(|| work(&[]))
    }

    /// As [`View::summarise`], but `add` folds one chunk at a time into the summary.
    pub(super) fn sum<S: Summary + Default>(
        &self,
        chunks: &[&Chunk],
        add: impl Fn(&mut S, &Chunk) -> Result<(), Fault> + Sync,
    ) -> Result<S, Fault> {
        self.summarise(chunks, |chunks| {
            let mut sum = S::default();
            chunks.iter().try_for_each(|chunk| add(&mut sum, chunk)).map(|()| sum)
        })
    }

    pub fn count(&self) -> Result<u64, Fault> {
        let Some(filter) = self.filter else { return Ok(self.store.manifest.points) };
        filter.matches.count.get(|| self.count_within(&[Rect::WORLD])).map(|count| *count)
    }

    pub(super) fn count_within(&self, rects: &[Rect]) -> Result<u64, Fault> {
        let chunks = self.store.chunks_reaching(rects);
        let count = |chunks: &[&Chunk]| {
            chunks.iter().map(|chunk| Ok(self.mask_in(chunk, rects)?.len() as u64)).sum()
        };
        if chunks.len() <= FEW_CHUNKS {
            return count(&chunks);
        }
        // Counts cost nothing to merge, so the ranges are short. A place's border may lie in only a few of them.
        self.on_threads(|| chunks.par_chunks(FEW_CHUNKS).with_max_len(1).map(count).sum())
    }
}

impl<'a> Filtered<'a> {
    pub(super) fn matches(&self) -> &'a Matches {
        self.filter.matches
    }

    /// The view of the rows that scales and bandwidths are fitted to.
    pub(super) fn fitted(&self) -> Self {
        self.of_rows(self.filter.fitted_to)
    }

    pub fn is_fitted_to_itself(&self) -> bool {
        std::ptr::eq(self.filter.matches, self.filter.fitted_to)
    }

    /// This view with other rows, which are also those that it is fitted to.
    pub(super) fn of_rows(&self, matches: &'a Matches) -> Self {
        let reading = Reading::Roles;
        self.view.with(Filter { matches, fitted_to: matches, reading, ..self.filter })
    }

    /// A name for the view's rows, among those that one evaluation has results for.
    pub(super) fn rows_name(&self) -> String {
        format!("{:?}", self.filter.matches.condition)
    }

    /// This view, with a variable that its tiles then carry. `evaluation` must be kept for these rows alone.
    pub fn evaluating(self, evaluation: Option<&'a Evaluation>) -> Self {
        self.view.with(Filter { evaluation, ..self.filter })
    }

    pub(super) fn evaluation(&self) -> Option<&'a Evaluation> {
        self.filter.evaluation
    }

    pub(super) fn reading(self, reading: Reading<'a>) -> Self {
        self.view.with(Filter { reading, ..self.filter })
    }

    pub(super) fn until(self, is_abandoned: IsAbandoned<'a>) -> Self {
        self.view.until(is_abandoned).with(self.filter)
    }

    pub(super) fn slices(
        &self,
        chunk: &Chunk,
        column: StoredColumn,
    ) -> Result<Arc<BitSlices>, Fault> {
        let make = || self.store.values(chunk, column).map(BitSlices::new);
        self.cached(chunk, CachedForm::Slices(column), make, BitSlices::bytes)
    }

    pub(super) fn runs(&self, chunk: &Chunk, level: u32) -> Result<Arc<CellRuns>, Fault> {
        let make = || Ok(CellRuns::new(&self.store.values(chunk, StoredColumn::Keys)?, level));
        self.cached(chunk, CachedForm::Runs(level), make, CellRuns::bytes)
    }

    pub(super) fn rows_by_bin(
        &self,
        chunk: &Chunk,
        bins: Tessellation,
    ) -> Result<Arc<Vec<(Key, Mask)>>, Fault> {
        let make = || Ok(rows_by_bin(&self.store.values(chunk, StoredColumn::Keys)?, bins));
        let form = CachedForm::Bins(bins.bin_of as usize, bins.scale);
        self.cached(chunk, form, make, |found| size_of_val(&found[..]))
    }

    pub(super) fn cached<T: Send + Sync + 'static>(
        &self,
        chunk: &Chunk,
        form: CachedForm,
        make: impl FnOnce() -> Result<T, Fault>,
        bytes: fn(&T) -> usize,
    ) -> Result<Arc<T>, Fault> {
        let Filter { engine, build, job, .. } = self.filter;
        engine.columns.get(job, (build, chunk.number, form), make, bytes)
    }

    /// The rows among `rows` for which the condition is true. A column is read only while some row's
    /// answer still depends on it.
    fn evaluate(&self, condition: &Condition, chunk: &Chunk, rows: Mask) -> Result<Mask, Fault> {
        match condition {
            _ if rows.is_empty() => Ok(rows),
            Condition::All(parts) => {
                parts.iter().try_fold(rows, |rows, part| self.evaluate(part, chunk, rows))
            }
            Condition::Any(parts) => parts.iter().try_fold(Mask::NONE, |found, part| {
                Ok(&found | &self.evaluate(part, chunk, &rows - &found)?)
            }),
            Condition::Place { region, is_inside } => {
                if let Some(has_all) = region.covers(chunk.rect) {
                    return Ok(if has_all == *is_inside { rows } else { Mask::NONE });
                }
                let keys = self.values(chunk, StoredColumn::Keys)?;
                let (packed, mut kept) = (keys.by_row(), rows);
                region.sift(
                    keys.len(),
                    |row| Key(packed(row)),
                    |places, has| {
                        if has != *is_inside {
                            kept.remove(places);
                        }
                    },
                );
                Ok(kept)
            }
            Condition::Test(operand, test) => {
                let column = if operand.as_time.is_some() {
                    StoredColumn::Seconds
                } else {
                    StoredColumn::Attribute
                };
                let column = column(operand.column);
                let Filter { engine, build, .. } = self.filter;
                if let Test::Text(test) = test
                    && !engine.columns.has((build, chunk.number, CachedForm::Slices(column)))
                    && let Some(texts) = &*self.attribute(chunk, operand.column)?
                    && texts.is_free_text()
                {
                    // Free text is searched page by page, far faster than it could be decoded.
                    let found = texts.search(test, self.store.rows_in(chunk));
                    return Ok(&found.ok_or_else(|| Fault::damaged_chunk(chunk.number))? & &rows);
                }
                Ok(self.slices(chunk, column)?.select(test, &rows))
            }
        }
    }
}
