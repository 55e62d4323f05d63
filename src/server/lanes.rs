//! Keeps a slow filter from holding up the others.
//!
//! A lane is a queue with threads of its own. All the jobs of one filter go to one lane, and another
//! filter takes another lane while there is one. The operating system then shares the cores between
//! them, which a thread pool does not: it finishes the work in hand before it starts any more.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::problem::Problem;
use super::workers::{Workers, lower_priority};
use crate::view::{ColumnCache, Engine};

/// One screen of the explorer uses a filter for the map, and one for each chart with a selection.
const LANES: usize = 4;
/// A lane with a job older than this counts as slow, and gets a new filter only if every lane is slow.
const SLOW: Duration = Duration::from_millis(500);

pub struct Lanes {
    all: [Lane; LANES],
    /// The jobs that wait or run in each lane.
    jobs: Mutex<[Vec<Job>; LANES]>,
    threads: usize,
    pub columns: Arc<ColumnCache>,
}

struct Lane {
    workers: Workers,
    /// The lane's filter engine, started by its first job.
    engine: OnceLock<Result<Arc<Engine>, Problem>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Job {
    /// A hash of the job's map and filter.
    filter: u64,
    began: Instant,
}

/// A job's place in a lane, which it leaves when this is dropped.
pub struct Place<'a> {
    lanes: &'a Lanes,
    lane: usize,
    job: Job,
}

impl Lanes {
    pub fn new(threads: usize) -> Self {
        let lane = |_| Lane { workers: Workers::for_filters(threads), engine: OnceLock::new() };
        let all = std::array::from_fn(lane);
        Self { all, jobs: Mutex::default(), threads, columns: Arc::default() }
    }

    /// Joins the lane that has this filter, or else the least busy. `filter` hashes the map and filter.
    pub fn enter(&self, filter: u64) -> Place<'_> {
        let job = Job { filter, began: Instant::now() };
        let mut jobs = self.jobs();
        let burden = |&lane: &usize| {
            let is_foreign = jobs[lane].iter().all(|other| other.filter != filter);
            let is_slow = jobs[lane].iter().any(|other| other.began.elapsed() > SLOW);
            (is_foreign, is_slow, jobs[lane].len())
        };
        let lane = (0..LANES).min_by_key(burden).unwrap_or(0);
        jobs[lane].push(job);
        Place { lanes: self, lane, job }
    }

    fn jobs(&self) -> MutexGuard<'_, [Vec<Job>; LANES]> {
        self.jobs.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Place<'_> {
    pub fn workers(&self) -> &Workers {
        &self.lanes.all[self.lane].workers
    }

    pub fn engine(&self) -> Result<Arc<Engine>, Problem> {
        let Lanes { all, threads, columns, .. } = self.lanes;
        let start = || {
            let engine = Engine::new(*threads, lower_priority, Arc::clone(columns));
            engine.map(Arc::new).map_err(Problem::internal)
        };
        all[self.lane].engine.get_or_init(start).clone()
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        let jobs = &mut self.lanes.jobs()[self.lane];
        if let Some(own) = jobs.iter().position(|job| *job == self.job) {
            jobs.swap_remove(own);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_filter_keeps_to_one_lane_and_leaves_the_others_free() {
        let lanes = Lanes::new(2);
        let slow: Vec<_> = (0..20).map(|_| lanes.enter(1)).collect();
        assert!(slow.iter().all(|place| place.lane == slow[0].lane));
        let others: Vec<_> = (2..12).map(|filter| lanes.enter(filter)).collect();
        assert!(others.iter().all(|place| place.lane != slow[0].lane));
        drop((slow, others));
        assert!(lanes.jobs().iter().all(Vec::is_empty));
    }
}
