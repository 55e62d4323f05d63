//! Jobs that each read some of the table, such as a district's shapes or a tile's density.
//!
//! A job whose points are all in one partition runs there at once. Partitions that share a job form a
//! team, and each of the job's steps takes one round to compute the shares and another to merge them.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::extent::Reach;
use super::points::Table;
use super::spread::DistributedTable;
use super::tables::Tables;
use crate::parallel;
use crate::summary::Summary;
use crate::work::{Halt, Team, settled};

/// The points that one job reads.
pub struct Scope<'a>(JobPoints<'a>);

enum JobPoints<'a> {
    One(&'a Table),
    Several(&'a DistributedTable, Team<'a>),
}

impl<'a> Tables<'a> for Scope<'a> {
    type Error = Halt;

    fn is_split(&self) -> bool {
        matches!(self.0, JobPoints::Several(..))
    }

    fn reduce<S: Summary, R: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        work: impl FnOnce(&'a Table) -> S,
        finish: impl FnOnce(S) -> R,
    ) -> Result<R, Halt> {
        match &self.0 {
            JobPoints::One(table) => Ok(finish(work(table))),
            JobPoints::Several(_, team) => team.once(name, || self.gather(name, work).map(finish)),
        }
    }

    fn gather<S: Summary>(&self, name: &str, work: impl FnOnce(&'a Table) -> S) -> Result<S, Halt> {
        match &self.0 {
            JobPoints::One(table) => Ok(work(table)),
            JobPoints::Several(spread, team) => {
                team.gather(name, |task| spread.table(task).map(work))
            }
        }
    }
}

/// Runs jobs on one partition, and returns the sum of what `sink` returns.
pub fn run_within<'a, 'j, J: Sync + 'j, S: Default, R: Send, E: From<Halt>>(
    table: &'a Table,
    jobs: impl Iterator<Item = &'j J> + Send,
    work: impl Fn(&mut S, &J, &Scope<'a>) -> Result<R, Halt> + Sync,
    mut sink: impl FnMut(R) -> Result<u64, E>,
) -> Result<u64, E> {
    let (mut total, work) =
        (0, |state: &mut S, job| work(state, job, &Scope(JobPoints::One(table))));
    parallel::in_order(jobs, work, |result| sink(result?).map(|more| total += more))?;
    Ok(total)
}

/// Runs this process's part of `jobs` in a staged build, and halts with `Waiting` until all are done.
pub fn run_spread<'a, J: Sync, S: Default, R: Send, E: From<Halt>>(
    (spread, name): (&'a DistributedTable, &str),
    jobs: &[J],
    reach: impl Fn(&J) -> Reach,
    work: impl Fn(&mut S, &J, &Scope<'a>) -> Result<R, Halt> + Sync,
    mut sink: impl FnMut(R) -> Result<u64, E>,
) -> Result<u64, E> {
    let exchange = &*spread.exchange;
    let (mut alone, mut shared, mut total, mut is_done) = (Vec::new(), Vec::new(), 0, true);
    let mut led = vec![0usize; spread.extents.0.len()];
    for (number, job) in jobs.iter().enumerate() {
        let (members, step) = (spread.extents.reached(&reach(job)), format!("{name}/{number}"));
        let is_member = exchange.task.is_some_and(|task| members.binary_search(&task).is_ok());
        if members.len() == 1 {
            alone.extend(is_member.then_some(job));
            continue;
        }
        // A leader has the most work, so choose the member that leads the fewest jobs so far.
        let leader = members.iter().copied().min_by_key(|&member| led[member]).unwrap_or(0);
        led[leader] += 1;
        if let Some(result) = exchange.result(&step) {
            total += exchange.folder.value::<u64>(result)?;
        } else {
            shared.extend(is_member.then_some((job, step, exchange.task == Some(leader))));
            is_done = false;
        }
    }

    let go_on = |state: &mut S, (job, step, is_leader): (&J, String, bool)| {
        let scope = Scope(JobPoints::Several(spread, Team::within(exchange, &step, is_leader)));
        settled(work(state, job, &scope)).map(|result| (step, result.filter(|_| is_leader)))
    };
    parallel::in_order(shared.into_iter(), go_on, |outcome| match outcome? {
        (step, Some(result)) => Ok::<_, E>(exchange.publish(&step, &sink(result)?)?),
        _ => Ok(()),
    })?;

    if !is_done {
        exchange.wait_for(name, spread.extents.0.len());
    }
    let share = |task| run_within(spread.table(task)?, alone.into_iter(), &work, sink);
    total += spread.team().summarise(&format!("{name}/alone"), share)?;
    if is_done { Ok(total) } else { Err(Halt::Waiting.into()) }
}
