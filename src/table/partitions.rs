//! The table as the stages see it: work runs on each partition separately, and only summaries come back.
//! This is the interface at which a build is split between machines.
//!
//! Each step has a unique name. On one machine a step simply runs. In a staged build it may return
//! [`Halt::Waiting`], and the whole build is then run again in the next round: see [`crate::work`].

use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::extent::Reach;
use super::jobs::{self, Scope};
use super::messenger::Messenger;
use super::points::Table;
use super::spread::DistributedTable;
use super::tables::Tables;
use crate::summary::Summary;
use crate::work::Halt;

/// Consecutive ranges of the table's rows. There is at least one, and none is empty unless the table is.
pub struct Partitions {
    home: TableLocation,
    /// The number of points in the whole table.
    pub points: u64,
    /// The mean size of a packed row, in bytes.
    pub bytes_per_row: u64,
    /// The number of rows in each chunk of the stored table. Every partition starts at a multiple of it.
    pub chunk_rows: usize,
}

pub(super) enum TableLocation {
    /// One partition, whose work is shared between threads.
    Whole(Box<Table>),
    Spread(Box<DistributedTable>),
}

impl Partitions {
    pub const MOST_CHUNK_ROWS: usize = 4096;
    /// The target size of a chunk. Wide rows make shorter chunks, so that one row stays cheap to fetch.
    const CHUNK_BYTES: u64 = 512 << 10;

    pub fn whole(table: Table) -> Self {
        let (points, row_bytes) = (table.len() as u64, table.row_bytes());
        Self::new(TableLocation::Whole(Box::new(table)), points, row_bytes)
    }

    pub(super) fn new(home: TableLocation, points: u64, row_bytes: u64) -> Self {
        let chunk_rows = Self::chunk_rows_for(points, row_bytes);
        Self { home, points, bytes_per_row: row_bytes / points.max(1), chunk_rows }
    }

    pub(super) fn chunk_rows_for(points: u64, row_bytes: u64) -> usize {
        let fitting = (Self::CHUNK_BYTES / (row_bytes / points.max(1)).max(1)).max(1);
        Self::MOST_CHUNK_ROWS.min(1 << fitting.ilog2())
    }

    /// A table to read what all partitions share: the columns and their dictionaries. It may have no points.
    pub fn any(&self) -> &Table {
        match &self.home {
            TableLocation::Whole(table) => table,
            TableLocation::Spread(spread) => &spread.blank,
        }
    }

    pub fn messenger(&self) -> Messenger {
        match &self.home {
            TableLocation::Whole(_) => Messenger::default(),
            TableLocation::Spread(spread) => {
                Messenger(Some((Arc::clone(&spread.exchange), Arc::clone(&spread.extents))))
            }
        }
    }

    /// Runs `work` on each partition, and merges the summaries that it returns.
    pub fn summarise<'a, S: Summary>(
        &'a self,
        name: &str,
        work: impl FnOnce(&'a Table) -> S,
    ) -> Result<S, Halt> {
        self.reduce(name, work, |summary| summary)
    }

    /// Runs `work` on each partition, and `finish` once on the merged summaries, so that only its
    /// result goes to every task.
    pub fn reduce<'a, S: Summary, R: Serialize + DeserializeOwned>(
        &'a self,
        name: &str,
        work: impl FnOnce(&'a Table) -> S,
        finish: impl FnOnce(S) -> R,
    ) -> Result<R, Halt> {
        self.once(name, || self.gather(name, |table| Ok(work(table))).map(finish))
    }

    /// Runs `work` to its end in one process only, and gives every process its result.
    pub fn once<R: Serialize + DeserializeOwned, E: From<Halt>>(
        &self,
        name: &str,
        work: impl FnOnce() -> Result<R, E>,
    ) -> Result<R, E> {
        match &self.home {
            TableLocation::Whole(_) => work(),
            TableLocation::Spread(spread) => spread.team().once(name, work),
        }
    }

    /// Runs `work` on each partition, and merges the summaries. Call it only inside [`Partitions::once`].
    pub fn gather<'a, S: Summary, E: From<Halt>>(
        &'a self,
        name: &str,
        work: impl FnOnce(&'a Table) -> Result<S, E>,
    ) -> Result<S, E> {
        match &self.home {
            TableLocation::Whole(table) => work(table),
            TableLocation::Spread(spread) => {
                spread.team().gather(name, |task| work(spread.table(task)?))
            }
        }
    }

    /// Runs a step in which each partition only handles its [`Messenger`]'s messages, and loads no points.
    pub fn answer<S: Summary, E: From<Halt>>(
        &self,
        name: &str,
        work: impl FnOnce() -> Result<S, E>,
    ) -> Result<S, E> {
        match &self.home {
            TableLocation::Whole(_) => work(),
            TableLocation::Spread(spread) => spread.team().summarise(name, |_| work()),
        }
    }

    /// As [`Partitions::reduce`], for `work` that changes each partition's ranks or minimum zooms.
    pub fn update<S: Summary, R: Serialize + DeserializeOwned>(
        &mut self,
        name: &str,
        work: impl FnOnce(&mut Table) -> Result<S, Halt>,
        finish: impl FnOnce(S) -> R,
    ) -> Result<R, Halt> {
        match &mut self.home {
            TableLocation::Whole(table) => work(table).map(finish),
            TableLocation::Spread(spread) => {
                let mut own = spread.own.take();
                let change = |task| {
                    let table = match &mut own {
                        Some(table) => table,
                        none => none.insert(spread.fetch(task)?),
                    };
                    let summary = work(table)?;
                    spread.keep_thinned(task, table).map(|()| summary)
                };
                let outcome =
                    spread.team().once(name, || spread.team().gather(name, change).map(finish));
                spread.own = own.map(Into::into).unwrap_or_default();
                outcome
            }
        }
    }

    /// Runs each job on the points that it reaches. `sink` takes a job's result, in the process that
    /// finished the job. Returns the sum of what `sink` returns, over all the jobs.
    pub fn run<'a, J: Sync, S: Default, R: Send, E: From<Halt>>(
        &'a self,
        name: &str,
        (jobs, reach): (&[J], impl Fn(&J) -> Reach),
        work: impl Fn(&mut S, &J, &Scope<'a>) -> Result<R, Halt> + Sync,
        sink: impl FnMut(R) -> Result<u64, E>,
    ) -> Result<u64, E> {
        match &self.home {
            TableLocation::Whole(table) => jobs::run_within(table, jobs.iter(), work, sink),
            TableLocation::Spread(spread) => {
                self.once(name, || jobs::run_spread((spread, name), jobs, reach, work, sink))
            }
        }
    }
}

impl<'a> Tables<'a> for &'a Partitions {
    type Error = Halt;

    fn reduce<S: Summary, R: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        work: impl FnOnce(&'a Table) -> S,
        finish: impl FnOnce(S) -> R,
    ) -> Result<R, Halt> {
        Partitions::reduce(self, name, work, finish)
    }

    fn is_split(&self) -> bool {
        matches!(self.home, TableLocation::Spread(_))
    }
}
