//! A value that is worked out when it is first needed.

use std::sync::{Arc, Mutex, PoisonError};

use crate::store::Fault;

/// One thread computes the value while the others wait. A failure is not kept, since it may only mean that
/// the first caller's request was abandoned.
pub struct Lazy<T>(Mutex<Option<Arc<T>>>);

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T> Lazy<T> {
    /// The value if it is known, with no waiting.
    pub fn peek(&self) -> Option<Arc<T>> {
        self.0.try_lock().ok()?.clone()
    }

    /// Never to be called from the engine's own threads, which `make` may be waiting for.
    pub fn get(&self, make: impl FnOnce() -> Result<T, Fault>) -> Result<Arc<T>, Fault> {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let value = match slot.take() {
            Some(known) => known,
            None => Arc::new(make()?),
        };
        Ok(Arc::clone(slot.insert(value)))
    }
}
