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

pub struct Workers {
    threads: usize,
    /// Always the same threads, since each that has drawn a tile holds on to megabytes of heap. They
    /// are not rayon's: one of those that waits takes up another job, which may need its locks.
    jobs: OnceLock<Result<mpsc::Sender<Job>, Problem>>,
    /// What each thread does first.
    on_start: fn(),
    running: Arc<Semaphore>,
    admitted: Semaphore,
    refusal: StatusCode,
}

/// Makes this thread give way to the others. Only on Linux has a thread a priority of its own.
pub fn lower_priority() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(10);
}

impl Workers {
    /// For tiles and other short work. A map asks for dozens at once, and shows a hole for each
    /// refusal.
    pub fn for_tiles(threads: usize) -> Self {
        Self::new(threads, 256, StatusCode::SERVICE_UNAVAILABLE)
    }

    /// For queries that read many points. They get half of the cores at most.
    pub fn for_queries(threads: usize) -> Self {
        Self::new(threads.div_ceil(2), 512, StatusCode::SERVICE_UNAVAILABLE)
    }

    /// For highlights, which can be asked for again, and get half of the cores at most.
    pub fn for_highlights(threads: usize) -> Self {
        Self::new(threads.div_ceil(2), 32, StatusCode::TOO_MANY_REQUESTS)
    }

    /// For finished maps, one at a time, since each takes much memory.
    pub fn for_pictures() -> Self {
        Self { on_start: lower_priority, ..Self::new(1, 16, StatusCode::SERVICE_UNAVAILABLE) }
    }

    /// For one lane of filtered work. Its jobs often wait for each other's results, so there are more
    /// of these threads than cores.
    pub fn for_filters(threads: usize) -> Self {
        Self {
            on_start: lower_priority,
            ..Self::new(threads + 1, 64, StatusCode::SERVICE_UNAVAILABLE)
        }
    }

    fn new(threads: usize, waiting_for_each: usize, refusal: StatusCode) -> Self {
        let (running, admitted) =
            (Arc::new(Semaphore::new(threads)), Semaphore::new(threads * waiting_for_each));
        Self { threads, jobs: OnceLock::new(), on_start: || (), running, admitted, refusal }
    }

    pub async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let _admitted = self.admit()?;
        self.run_admitted(|_| job()).await
    }

    /// A place among those who wait.
    pub fn admit(&self) -> Result<SemaphorePermit<'_>, Problem> {
        self.admitted.try_acquire().map_err(|_| Problem::busy(self.refusal))
    }

    /// Waits however many others do. The job can ask whether its client has left meanwhile.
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
