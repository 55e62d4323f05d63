//! Slow work, off the request threads: a few jobs run, a bounded number wait, the rest are refused.

use std::sync::Arc;

use tokio::sync::Semaphore;

use super::problem::Problem;

const WAITING_PER_THREAD: usize = 256;

pub struct Workers {
    running: Arc<Semaphore>,
    admitted: Semaphore,
}

impl Workers {
    pub fn new(threads: usize) -> Self {
        Self {
            running: Arc::new(Semaphore::new(threads)),
            admitted: Semaphore::new(threads * WAITING_PER_THREAD),
        }
    }

    pub async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let _admitted = self.admitted.try_acquire().map_err(|_| Problem::busy())?;
        let turn = Arc::clone(&self.running).acquire_owned().await.map_err(|_| Problem::busy())?;
        // The turn moves into the job, which runs to its end even if the client has gone.
        let done = actix_web::rt::task::spawn_blocking(move || (job(), turn).0);
        done.await.map_err(Problem::internal)?
    }
}
