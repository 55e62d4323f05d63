//! Slow work, off the request threads: a few jobs run, a bounded number wait, the rest are refused.

use std::sync::Arc;

use actix_web::http::StatusCode;
use tokio::sync::Semaphore;

use super::problem::Problem;

pub struct Workers {
    running: Arc<Semaphore>,
    admitted: Semaphore,
    refusal: StatusCode,
}

impl Workers {
    /// For tiles and queries. A map asks for dozens at once, and shows a hole for each refusal.
    pub fn for_drawing(threads: usize) -> Self {
        Self::new(threads, 256, StatusCode::SERVICE_UNAVAILABLE)
    }

    /// For highlights, which can be asked for again, and get half of the cores at most.
    pub fn for_highlights(threads: usize) -> Self {
        Self::new(threads.div_ceil(2), 32, StatusCode::TOO_MANY_REQUESTS)
    }

    fn new(threads: usize, waiting_for_each: usize, refusal: StatusCode) -> Self {
        let admitted = Semaphore::new(threads * waiting_for_each);
        Self { running: Arc::new(Semaphore::new(threads)), admitted, refusal }
    }

    pub async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let _admitted = self.admitted.try_acquire().map_err(|_| Problem::busy(self.refusal))?;
        let turn = Arc::clone(&self.running).acquire_owned().await.map_err(Problem::internal)?;
        // The turn moves into the job, which runs to its end even if the client has gone.
        let done = actix_web::rt::task::spawn_blocking(move || (job(), turn).0);
        done.await.map_err(Problem::internal)?
    }
}
