//! Slow work, off the request threads: a few jobs run, a bounded number wait, the rest are refused.
//!
//! Each kind of work has its own threads, so that no number of queries can keep a tile waiting.
//! A job whose client leaves while it waits is never started.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock, mpsc};

use actix_web::http::StatusCode;
use tokio::sync::{Semaphore, SemaphorePermit, oneshot};

use super::problem::Problem;
use crate::view::IsAbandoned;

type Job = Box<dyn FnOnce() + Send>;

/// Which of a request's jobs this is. A later one is never refused, or its answer would be cut short.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    First,
    Later,
}

pub struct Workers {
    threads: usize,
    /// The queue of a fixed set of threads, since each thread that has drawn a tile keeps megabytes of heap.
    /// Rayon is not used: its threads steal jobs while they wait, and a stolen job may need the same locks.
    jobs: OnceLock<Result<mpsc::Sender<Job>, Problem>>,
    /// Run by each thread when it starts.
    on_start: fn(),
    running: Arc<Semaphore>,
    admitted: Semaphore,
    refusal: StatusCode,
}

/// Lowers this thread's scheduling priority. Only Linux has per-thread priorities.
pub fn lower_priority() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(10);
}

impl Workers {
    /// Workers for tiles and other short jobs. A map requests dozens at once, and each refusal leaves a hole.
    pub fn for_tiles(threads: usize) -> Self {
        Self::new(threads, 256, StatusCode::SERVICE_UNAVAILABLE)
    }

    /// Workers for queries that read many points. They get at most half of the cores.
    pub fn for_queries(threads: usize) -> Self {
        Self::new(threads.div_ceil(2), 512, StatusCode::SERVICE_UNAVAILABLE)
    }

    /// Workers for highlights, which a client can retry. They get at most half of the cores.
    pub fn for_highlights(threads: usize) -> Self {
        Self::new(threads.div_ceil(2), 32, StatusCode::TOO_MANY_REQUESTS)
    }

    /// One worker for finished pictures, since each takes much memory.
    pub fn for_pictures() -> Self {
        Self { on_start: lower_priority, ..Self::new(1, 16, StatusCode::SERVICE_UNAVAILABLE) }
    }

    /// Workers that build the stores of tokens' rows. With two, a small store need not wait for a large one.
    pub fn for_walls() -> Self {
        Self { on_start: lower_priority, ..Self::new(2, 1024, StatusCode::SERVICE_UNAVAILABLE) }
    }

    /// Workers for one filter lane. Its jobs often wait on each other, so it has more threads than cores.
    pub fn for_filters(threads: usize) -> Self {
        let workers = Self::new(threads + 1, 64, StatusCode::SERVICE_UNAVAILABLE);
        Self { on_start: lower_priority, ..workers }
    }

    fn new(threads: usize, waiting_for_each: usize, refusal: StatusCode) -> Self {
        let running = Arc::new(Semaphore::new(threads));
        let admitted = Semaphore::new(threads * waiting_for_each);
        Self { threads, jobs: OnceLock::new(), on_start: || (), running, admitted, refusal }
    }

    pub async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let _admitted = self.admit(Turn::First)?;
        self.run_admitted(|_| job()).await
    }

    /// Reserves a place in the queue for a request's first job, or fails if the queue is full.
    pub fn admit(&self, turn: Turn) -> Result<Option<SemaphorePermit<'_>>, Problem> {
        let place = (turn == Turn::First).then(|| self.admitted.try_acquire());
        place.transpose().map_err(|_| Problem::busy(self.refusal))
    }

    /// Runs `job` however long the queue is. The job can ask whether its client has disconnected.
    pub async fn run_admitted<T: Send + 'static>(
        &self,
        job: impl FnOnce(IsAbandoned) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let turn = Arc::clone(&self.running).acquire_owned().await.map_err(Problem::internal)?;
        let (result, done) = oneshot::channel();
        let job = Box::new(move || {
            let outcome = job(&|| result.is_closed());
            drop(turn);
            _ = result.send(outcome);
        });
        let jobs = self.jobs.get_or_init(|| self.start()).as_ref().map_err(Problem::clone)?;
        jobs.send(job).map_err(Problem::internal)?;
        done.await.map_err(Problem::internal)?
    }

    fn start(&self) -> Result<mpsc::Sender<Job>, Problem> {
        let (sender, jobs) = mpsc::channel::<Job>();
        let (jobs, on_start) = (Arc::new(Mutex::new(jobs)), self.on_start);
        for jobs in vec![jobs; self.threads] {
            let next = move || jobs.lock().ok()?.recv().ok();
            let work = move || {
                on_start();
                // A job that panics fails its own request and no other.
                std::iter::from_fn(next).for_each(|job| _ = catch_unwind(AssertUnwindSafe(job)));
            };
            std::thread::Builder::new().spawn(work).map_err(Problem::internal)?;
        }
        Ok(sender)
    }
}
