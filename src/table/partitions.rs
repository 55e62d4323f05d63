//! The table as the stages see it: work goes to each partition by itself, and only summaries come
//! back. This is the seam along which a build can be split between machines.

use std::io;

use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::array::Scratch;
use super::points::Table;
use crate::grid::Zoom;
use crate::parallel;
use crate::summary::{Greatest, Summary};

/// How a build is split. The default, one partition whose work is shared between threads, is the
/// fastest on one machine.
#[derive(Clone, Copy, Debug, Default)]
pub struct Splitting {
    /// How many times to cut the table, as far as it has chunks.
    pub cuts: usize,
    /// With a seed, all that passes between stages is serialised and arrives in a shuffled order,
    /// as it would from other machines.
    pub shuffle: Option<u64>,
}

impl Splitting {
    /// Hands the output of one stage to the next.
    pub fn send<T: Serialize + DeserializeOwned>(self, output: T) -> T {
        if self.shuffle.is_none() {
            return output;
        }
        let received =
            postcard::to_allocvec(&output).and_then(|bytes| postcard::from_bytes(&bytes));
        received.unwrap_or_else(|error| unreachable!("a stage's output is plain data: {error}"))
    }
}

/// The partitions that one job reads.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    /// The job lies wholly in one, and so needs no merging.
    One(&'a Table),
    All(&'a Partitions),
}

impl<'a> Scope<'a> {
    /// As [`Partitions::summarise`].
    pub fn summarise<S: Summary>(self, mut work: impl FnMut(&'a Table) -> S) -> S {
        match self {
            Self::One(table) => work(table),
            Self::All(partitions) => partitions.summarise(work),
        }
    }
}

/// Consecutive ranges of the table's rows. There is at least one, and none is empty.
pub struct Partitions {
    /// In no particular order.
    tables: Vec<Table>,
    pub splitting: Splitting,
    /// Of the whole table.
    pub points: u64,
    /// The mean size of a packed row.
    pub bytes_per_row: u64,
    /// The rows in each chunk of the stored table. Every partition starts at a multiple of it.
    pub chunk_rows: usize,
}

impl Partitions {
    pub const MOST_CHUNK_ROWS: usize = 4096;
    /// Wide rows make shorter chunks, so that one row stays cheap to fetch.
    const CHUNK_BYTES: u64 = 512 << 10;

    pub fn new(whole: Table, splitting: Splitting, scratch: &Scratch) -> io::Result<Self> {
        let points = whole.len() as u64;
        let bytes_per_row = whole.row_bytes() / points;
        let fitting = (Self::CHUNK_BYTES / bytes_per_row.max(1)).max(1);
        let chunk_rows = Self::MOST_CHUNK_ROWS.min(1 << fitting.ilog2());
        let chunks = whole.len().div_ceil(chunk_rows);
        let count = chunks.min(splitting.cuts + 1);
        let start = |i: usize| (i * chunks / count * chunk_rows).min(whole.len());
        let mut tables: Vec<Table> = if count == 1 {
            vec![whole]
        } else {
            (0..count)
                .map(|i| whole.cut(start(i)..start(i + 1), scratch))
                .collect::<Result<_, _>>()?
        };
        tables = tables.into_iter().map(|table| splitting.send(table)).collect();
        if let Some(seed) = splitting.shuffle {
            fastrand::Rng::with_seed(seed).shuffle(&mut tables);
        }
        Ok(Self { tables, splitting, points, bytes_per_row, chunk_rows })
    }

    /// For what every partition has alike: which columns there are, and their dictionaries.
    pub fn any(&self) -> &Table {
        &self.tables[0]
    }

    /// For each zoom from 0 to `top`, the points in its fullest tile.
    pub fn fullest_tiles(&self, top: Zoom) -> Vec<u64> {
        let fullest: Vec<Greatest> = self.summarise(|table| {
            let most = |level| table.cells(level).map(|tile| tile.count()).max().unwrap_or(0);
            (0..=top.level()).into_par_iter().map(|level| Greatest(most(level))).collect()
        });
        fullest.into_iter().map(|Greatest(count)| count).collect()
    }

    /// Runs `work` on each partition, and merges what it gives.
    pub fn summarise<'a, S: Summary>(&'a self, work: impl FnMut(&'a Table) -> S) -> S {
        merged(self.splitting, self.tables.iter().map(work))
    }

    /// Runs each job on the partition that it lies within, or else on all of them.
    pub fn run<'a, J: Sync, S: Default, R: Send + Serialize + DeserializeOwned, E>(
        &'a self,
        jobs: &[J],
        is_within: impl Fn(&J, &Table) -> bool + Sync,
        work: impl Fn(&mut S, &J, Scope<'a>) -> R + Sync,
        mut sink: impl FnMut(R) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut sink = |result| sink(self.splitting.send(result));
        for table in &self.tables {
            let own = jobs.iter().filter(|job| is_within(job, table));
            parallel::in_order(own, |state, job| work(state, job, Scope::One(table)), &mut sink)?;
        }
        let shared =
            jobs.iter().filter(|job| !self.tables.iter().any(|table| is_within(job, table)));
        parallel::in_order(shared, |state, job| work(state, job, Scope::All(self)), sink)
    }

    /// [`Partitions::summarise`], for work that can fail.
    pub fn try_summarise<'a, S: Summary, E>(
        &'a self,
        work: impl FnMut(&'a Table) -> Result<S, E>,
    ) -> Result<S, E> {
        let summaries: Vec<S> = self.tables.iter().map(work).collect::<Result<_, E>>()?;
        Ok(merged(self.splitting, summaries.into_iter()))
    }

    /// The same, for work that adds a column to each partition.
    pub fn update<S: Summary>(
        &mut self,
        work: impl FnMut(&mut Table) -> io::Result<S>,
    ) -> io::Result<S> {
        let summaries: Vec<S> = self.tables.iter_mut().map(work).collect::<io::Result<_>>()?;
        Ok(merged(self.splitting, summaries.into_iter()))
    }
}

fn merged<S: Summary>(splitting: Splitting, summaries: impl Iterator<Item = S>) -> S {
    let all = summaries.map(|summary| splitting.send(summary)).reduce(|mut all, more| {
        all.merge(more);
        all
    });
    all.unwrap_or_else(|| unreachable!("there is at least one partition"))
}
