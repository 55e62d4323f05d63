//! Computations over a whole set of rows, such as a zoom's scale, that work however the rows are divided.
//!
//! A [`Reduction`] accumulates one range of the table, merges with other ranges, and finishes. A [`Driver`]
//! chooses the ranges: a table in memory, the partitions of a staged build, or the chunks of a store that
//! match a filter.

use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::source::{Columns, ScanRequest, SourceError};
use super::table_source::TableSource;
use crate::summary::Summary;
use crate::table::Table;

/// Calls a visitor with the wanted columns of one range of the table, a piece at a time and in key order.
pub type Scan<'a> = &'a dyn Fn(ScanRequest, &mut dyn FnMut(&Columns)) -> Result<(), SourceError>;

pub trait Reduction: Sync {
    /// The result for one range of the table, which can be merged with those of other ranges.
    type Partial: Summary;
    type Output: Serialize + DeserializeOwned;

    /// A name that is unique among the reductions of one set of rows. A driver may cache the result under it.
    fn name(&self) -> String;

    fn accumulate(&self, scan: Scan) -> Result<Self::Partial, SourceError>;

    /// Computes the output from the merged partials of every range of the table.
    fn finish(&self, merged: Self::Partial) -> Self::Output;
}

/// A [`Reduction`] of any type, whose partials and output are serialised.
pub trait AnyReduction: Sync {
    fn key(&self) -> String;

    fn accumulate_bytes(&self, scan: Scan) -> Result<Vec<u8>, SourceError>;

    /// Merges serialised partials, of which there is at least one, and returns the serialised output.
    fn finish_bytes(&self, partials: Vec<Vec<u8>>) -> Vec<u8>;
}

impl<R: Reduction> AnyReduction for R {
    fn key(&self) -> String {
        self.name()
    }

    fn accumulate_bytes(&self, scan: Scan) -> Result<Vec<u8>, SourceError> {
        self.accumulate(scan).map(|partial| encode(&partial))
    }

    fn finish_bytes(&self, partials: Vec<Vec<u8>>) -> Vec<u8> {
        let mut merged: R::Partial = decode(&partials[0]);
        for partial in &partials[1..] {
            merged.merge(decode(partial));
        }
        encode(&self.finish(merged))
    }
}

/// Runs reductions over one set of rows.
pub trait Driver {
    /// Returns each reduction's serialised output. They are independent, so they may run in parallel.
    fn run(&self, reductions: &[&dyn AnyReduction]) -> Result<Vec<Vec<u8>>, SourceError>;
}

impl dyn Driver + '_ {
    pub fn reduce<R: Reduction>(&self, reduction: &R) -> Result<R::Output, SourceError> {
        Ok(decode(&self.run(&[reduction])?[0]))
    }

    pub fn reduce_each<R: Reduction>(
        &self,
        reductions: impl IntoIterator<Item = R>,
    ) -> Result<Vec<R::Output>, SourceError> {
        let typed: Vec<R> = reductions.into_iter().collect();
        let erased: Vec<_> = typed.iter().map(|each| each as &dyn AnyReduction).collect();
        Ok(self.run(&erased)?.iter().map(|output| decode(output)).collect())
    }
}

impl Driver for Table {
    fn run(&self, reductions: &[&dyn AnyReduction]) -> Result<Vec<Vec<u8>>, SourceError> {
        let partials = accumulate_table(self, reductions).into_iter().zip(reductions);
        Ok(partials.map(|(partial, reduction)| reduction.finish_bytes(vec![partial])).collect())
    }
}

/// Each reduction's partial for a table that is in memory.
pub fn accumulate_table(table: &Table, reductions: &[&dyn AnyReduction]) -> Vec<Vec<u8>> {
    let accumulate = |reduction: &&dyn AnyReduction| {
        let partial = reduction.accumulate_bytes(&|_, visit| {
            visit(&TableSource::new(table, None).columns);
            Ok(())
        });
        partial.unwrap_or_else(|error| unreachable!("a table in memory is readable: {error}"))
    };
    reductions.par_iter().map(accumulate).collect()
}

pub(super) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(value).unwrap_or_else(|error| unreachable!("it is plain data: {error}"))
}

/// `bytes` are from [`encode`] of the same type.
pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).unwrap_or_else(|error| unreachable!("they were encoded: {error}"))
}
