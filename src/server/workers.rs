//! Slow work, off the request threads: a few jobs run, a bounded number wait, the rest are refused.
//!
//! Each kind of work has its own threads, so that no number of queries can keep a tile waiting.
//! A job whose client leaves while it waits is never started.

use std::sync::{Arc, OnceLock};

use actix_web::http::StatusCode;
use rayon::{ThreadPool, ThreadPoolBuilder};
use tokio::sync::{Semaphore, SemaphorePermit, oneshot};

use super::problem::Problem;
use crate::store::IsAbandoned;

pub struct Workers {
    threads: usize,
    /// Always the same threads, since each that has drawn a tile holds on to megabytes of heap.
    pool: OnceLock<Result<ThreadPool, Problem>>,
    running: Arc<Semaphore>,
    admitted: Semaphore,
    refusal: StatusCode,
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

    fn new(threads: usize, waiting_for_each: usize, refusal: StatusCode) -> Self {
        let admitted = Semaphore::new(threads * waiting_for_each);
        Self {
            threads,
            pool: OnceLock::new(),
            running: Arc::new(Semaphore::new(threads)),
            admitted,
            refusal,
        }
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
        self.pool()?.spawn(move || {
            let outcome = job(&|| result.is_closed());
            drop(turn);
            _ = result.send(outcome);
        });
        done.await.map_err(Problem::internal)?
    }

    fn pool(&self) -> Result<&ThreadPool, Problem> {
        // With a handler, a job that panics fails its own request and not the process.
        let builder = || ThreadPoolBuilder::new().num_threads(self.threads).panic_handler(drop);
        let pool = self.pool.get_or_init(|| builder().build().map_err(Problem::internal));
        pool.as_ref().map_err(Problem::clone)
    }
}
