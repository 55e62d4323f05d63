//! Evaluates a filter chunk by chunk, and shares the chunks between threads.

use std::sync::Arc;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::cache::Job;
use super::engine::{Engine, Form};
use super::matches::Matches;
use super::runs::Runs;
use crate::filter::Condition;
use crate::grid::{Key, Rect};
use crate::store::{Chunk, Fault, IsAbandoned, Mask, Slices, Store, Stored, Values};
use crate::summary::Summary;

/// So few chunks are not worth a hand-over to other threads.
const FEW_CHUNKS: usize = 12;
/// Each thread takes about so many stretches, since some have far more matches than others.
const STRETCHES_PER_THREAD: usize = 4;

/// A store's rows that match a filter, for as long as one job lasts.
#[derive(Clone, Copy)]
pub struct Filtered<'a> {
    pub(super) store: &'a Store,
    pub(super) matches: &'a Matches,
    /// The rows that scales and bandwidths are fitted to.
    fit: &'a Matches,
    pub(super) engine: &'a Engine,
    is_abandoned: IsAbandoned<'a>,
    build: u64,
    job: Job,
}

impl<'a> Filtered<'a> {
    pub fn new(
        store: &'a Store,
        (matches, fit): (&'a Matches, Option<&'a Matches>),
        engine: &'a Engine,
        is_abandoned: IsAbandoned<'a>,
    ) -> Self {
        let build = xxh3_64(store.build.as_bytes());
        Self {
            store,
            matches,
            fit: fit.unwrap_or(matches),
            engine,
            is_abandoned,
            build,
            job: engine.columns.begin(),
        }
    }

    /// The rows that scales and bandwidths are fitted to.
    pub(super) fn fitted(&self) -> Self {
        Self { matches: self.fit, ..*self }
    }

    pub(super) fn check_wanted(&self) -> Result<(), Fault> {
        if (self.is_abandoned)() { Err(Fault::Abandoned) } else { Ok(()) }
    }

    pub(super) fn values(&self, chunk: &Chunk, column: Stored) -> Result<Arc<Values>, Fault> {
        let key = (self.build, chunk.number, Form::Values(column));
        self.engine.columns.get(self.job, key, || self.store.values(chunk, column), Values::bytes)
    }

    pub(super) fn slices(&self, chunk: &Chunk, column: Stored) -> Result<Arc<Slices>, Fault> {
        let key = (self.build, chunk.number, Form::Slices(column));
        self.engine.columns.get(
            self.job,
            key,
            || self.store.values(chunk, column).map(Slices::new),
            Slices::bytes,
        )
    }

    pub(super) fn runs(&self, chunk: &Chunk, level: u32) -> Result<Arc<Runs>, Fault> {
        let make = || Ok(Runs::new(&self.store.values(chunk, Stored::Keys)?, level));
        self.engine.columns.get(
            self.job,
            (self.build, chunk.number, Form::Runs(level)),
            make,
            Runs::bytes,
        )
    }

    /// A chunk's matching rows, unless it has none.
    pub(super) fn mask(&self, chunk: &Chunk) -> Result<Option<&'a Mask>, Fault> {
        self.check_wanted()?;
        let slot = &self.matches.masks[chunk.number as usize];
        if let Some(known) = slot.get() {
            return Ok(known.as_deref());
        }
        let mask =
            self.evaluate(&self.matches.condition, chunk, Mask::first(self.store.rows_in(chunk)))?;
        let keep = || {
            self.matches.add_bytes(size_of::<Mask>());
            Box::new(mask.clone())
        };
        Ok(slot.get_or_init(|| (!mask.is_empty()).then(keep)).as_deref())
    }

    /// Those of `rows` for which the condition is true. A column is read only while some row's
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
            Condition::Test(operand, test) => {
                let column =
                    if operand.as_time.is_some() { Stored::Seconds } else { Stored::Attribute };
                Ok(self.slices(chunk, column(operand.column))?.select(test, &rows))
            }
        }
    }

    /// A chunk's matching rows that lie in any of `rects`.
    pub(super) fn mask_in(&self, chunk: &Chunk, rects: &[Rect]) -> Result<Mask, Fault> {
        let Some(mask) = self.mask(chunk)? else { return Ok(Mask::NONE) };
        if rects.iter().any(|rect| rect.contains(chunk.rect.min) && rect.contains(chunk.rect.max)) {
            return Ok(mask.clone());
        }
        let mut keys = Vec::new();
        self.values(chunk, Stored::Keys)?.gather(mask, &mut keys, Key);
        let positions = keys.into_iter().map(Key::position);
        let inside = mask
            .places()
            .zip(positions)
            .filter(|&(_, at)| rects.iter().any(|rect| rect.contains(at)));
        Ok(inside.map(|(place, _)| place).collect())
    }

    /// Runs `work` on stretches of `chunks`, side by side, and merges what it gives.
    pub(super) fn summarise<S: Summary>(
        &self,
        chunks: &[&Chunk],
        work: impl Fn(&[&Chunk]) -> Result<S, Fault> + Sync,
    ) -> Result<S, Fault> {
        if chunks.len() <= FEW_CHUNKS {
            return work(chunks);
        }
        let pool = &self.engine.pool;
        let stretch = chunks.len().div_ceil(STRETCHES_PER_THREAD * pool.current_num_threads());
        let merged = pool.install(|| {
            chunks.par_chunks(stretch).map(&work).try_reduce_with(|mut all, more| {
                all.merge(more);
                Ok(all)
            })
        });
        merged.unwrap_or_else(|| work(&[]))
    }

    /// [`Filtered::summarise`], from a figure for each chunk.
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
        self.matches.count.get(|| self.count_within(&[Rect::WORLD])).map(|count| *count)
    }

    pub(super) fn count_within(&self, rects: &[Rect]) -> Result<u64, Fault> {
        self.sum(&self.store.chunks_reaching(rects), |count: &mut u64, chunk| {
            self.mask_in(chunk, rects).map(|rows| *count += rows.len() as u64)
        })
    }
}
