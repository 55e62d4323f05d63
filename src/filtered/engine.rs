//! What all filters share: their threads, and the columns that they have lately read.

use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

use moka::sync::Cache;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use crate::store::{Fault, Stored};

const COLUMN_BYTES: u64 = 300_000_000;
/// What an entry costs besides its column.
const ENTRY_BYTES: usize = 256;
/// Names and other free text take more than this, and would crowd out many columns that are
/// filtered by far more often.
const LARGEST_KEPT: usize = 40 << 10;
const IDLE: Duration = Duration::from_mins(10);

/// What is made from one column of one chunk.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Values(Stored),
    Slices(Stored),
    /// Of the cells at this level.
    Runs(u32),
}

/// A store, by the hash of its build, and a chunk.
type Key = (u64, u32, Form);
/// With its size.
type Entry = (Arc<dyn Any + Send + Sync>, usize);

pub struct Engine {
    pub(super) pool: ThreadPool,
    /// Its policy keeps a part of a column that is too long to keep, where dropping the least
    /// recently used would keep none of it.
    columns: Cache<Key, Entry, foldhash::quality::RandomState>,
}

impl Engine {
    /// 0 threads is one a core. Each calls `on_start` first.
    pub fn new(threads: usize, on_start: fn()) -> Result<Self, ThreadPoolBuildError> {
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .start_handler(move |_| on_start())
            .build()?;
        let columns = Cache::builder()
            .max_capacity(COLUMN_BYTES)
            .time_to_idle(IDLE)
            .weigher(|_, (_, bytes): &Entry| (bytes + ENTRY_BYTES) as u32)
            .build_with_hasher(foldhash::quality::RandomState::default());
        Ok(Self { pool, columns })
    }

    pub(super) fn get<T: Send + Sync + 'static>(
        &self,
        key: Key,
        make: impl FnOnce() -> Result<T, Fault>,
        bytes: fn(&T) -> usize,
    ) -> Result<Arc<T>, Fault> {
        if let Some(known) = self.columns.get(&key).and_then(|(known, _)| known.downcast().ok()) {
            return Ok(known);
        }
        let value = Arc::new(make()?);
        if bytes(&value) <= LARGEST_KEPT {
            self.columns.insert(key, (value.clone(), bytes(&value)));
        }
        Ok(value)
    }

    /// Forgets every column, as it must if any was read from a file that was being overwritten.
    pub fn forget(&self) {
        self.columns.invalidate_all();
    }
}
