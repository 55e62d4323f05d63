//! Processes that run the same steps. Each member computes a share, and one leader merges the shares.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::exchange::Exchange;
use super::halt::Halt;
use super::plain;
use crate::summary::Summary;

pub struct Team<'a> {
    exchange: &'a Exchange,
    /// The prefix of the names of the team's steps.
    prefix: String,
    /// The number of tasks that a round needs for this team.
    tasks: usize,
    is_leader: bool,
    /// This process's number, if it is a member.
    member: Option<usize>,
    /// Whether this process has merged shares in this round, and so has results that the other members lack.
    is_ahead: AtomicBool,
}

impl<'a> Team<'a> {
    /// The team of the first `tasks` tasks, led by the coordinator.
    pub fn of_tasks(exchange: &'a Exchange, tasks: usize) -> Self {
        let is_leader = exchange.task.is_none();
        let member = exchange.task.filter(|&task| task < tasks);
        Self { exchange, prefix: String::new(), tasks, is_leader, member, is_ahead: false.into() }
    }

    /// A team that works on the step `name` by itself, as one of its members sees it.
    pub fn within(exchange: &'a Exchange, name: &str, is_leader: bool) -> Self {
        let (prefix, member) = (format!("{name}/"), exchange.task);
        Self { exchange, prefix, tasks: 0, is_leader, member, is_ahead: false.into() }
    }

    /// Has each member work out its share, and gives the leader all of them, merged. Every other
    /// process is left waiting, so this belongs inside [`Team::once`].
    pub fn gather<S: Summary, E: From<Halt>>(
        &self,
        name: &str,
        share: impl FnOnce(usize) -> Result<S, E>,
    ) -> Result<S, E> {
        let (exchange, name) = (self.exchange, format!("{}{name}", self.prefix));
        // All members send their shares in the same round, so either every share is here or none is.
        if exchange.has_items(&name) {
            return if self.is_leader {
                Ok(self.merged(&name)?)
            } else {
                Err(Halt::Waiting.into())
            };
        }
        if exchange.wait_for(&name, self.tasks)
            && !self.is_ahead.load(Relaxed)
            && let Some(member) = self.member
        {
            // Compress the share, since grids of counts are mostly zeros.
            let packed = lz4_flex::compress_prepend_size(&plain::to_bytes(&share(member)?));
            exchange.send_bytes(&name, &packed)?;
        }
        Err(Halt::Waiting.into())
    }

    /// Has each member work out its share, and gives every process all of them, merged.
    pub fn summarise<S: Summary, E: From<Halt>>(
        &self,
        name: &str,
        share: impl FnOnce(usize) -> Result<S, E>,
    ) -> Result<S, E> {
        self.once(name, || self.gather(name, share))
    }

    fn merged<S: Summary>(&self, name: &str) -> Result<S, Halt> {
        self.is_ahead.store(true, Relaxed);
        let (folder, mut all) = (&self.exchange.folder, None::<S>);
        let mut shares = self.exchange.items(name)?;
        // No summary may depend on the order of merging, so tests shuffle the shares.
        if cfg!(test) {
            fastrand::Rng::with_seed(shares.iter().map(super::payload::Payload::len).sum())
                .shuffle(&mut shares);
        }
        for share in shares {
            let bytes = lz4_flex::decompress_size_prepended(&folder.read(&share)?);
            let share = folder.decode(&bytes.map_err(|_| folder.damaged())?)?;
            match &mut all {
                Some(all) => all.merge(share),
                none => *none = Some(share),
            }
        }
        all.ok_or_else(|| folder.damaged())
    }

    /// Returns the result of `work`, which is saved once the leader completes it. `work` is never run after
    /// that, so it may write to the store after its last step.
    pub fn once<R: Serialize + DeserializeOwned, E: From<Halt>>(
        &self,
        name: &str,
        work: impl FnOnce() -> Result<R, E>,
    ) -> Result<R, E> {
        let name = format!("{}{name}", self.prefix);
        if let Some(result) = self.exchange.result(&name) {
            return Ok(self.exchange.folder.value(result)?);
        }
        let result = work()?;
        if self.is_leader {
            self.exchange.publish(&name, &result)?;
        }
        Ok(result)
    }
}
