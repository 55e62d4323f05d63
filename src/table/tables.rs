//! The points that an algorithm reads, however they are split between processes.

use std::convert::Infallible;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::points::Table;
use crate::summary::Summary;

/// One table, or several partitions of one. An algorithm is written as steps on this, and passes any
/// error straight up: in a staged build, that is how a step waits for the other processes.
pub trait Tables<'a> {
    type Error;

    /// Runs `work` on each partition, and `finish` once on the merged summaries. No other step of the
    /// algorithm may have the same `name`.
    fn reduce<S: Summary, R: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        work: impl FnOnce(&'a Table) -> S,
        finish: impl FnOnce(S) -> R,
    ) -> Result<R, Self::Error>;

    /// Runs `work` on each partition, and returns the merged summaries. This must be an algorithm's last
    /// step, since only one process may get the result.
    fn gather<S: Summary>(
        &self,
        name: &str,
        work: impl FnOnce(&'a Table) -> S,
    ) -> Result<S, Self::Error> {
        self.reduce(name, work, |merged| merged)
    }

    /// Whether there are several partitions, so that each step is costly however little it reads.
    fn is_split(&self) -> bool;
}

impl<'a> Tables<'a> for &'a Table {
    type Error = Infallible;

    fn reduce<S: Summary, R: Serialize + DeserializeOwned>(
        &self,
        _: &str,
        work: impl FnOnce(&'a Table) -> S,
        finish: impl FnOnce(S) -> R,
    ) -> Result<R, Infallible> {
        Ok(finish(work(self)))
    }

    fn is_split(&self) -> bool {
        false
    }
}
