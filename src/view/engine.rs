//! The thread pool that filters run on, and their shared cache of recently read columns.

use std::any::Any;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use super::cache::{Job, ScanCache};
use crate::store::{Attribute, Fault, StoredColumn};

const COLUMN_BYTES: usize = 300_000_000;
/// The memory that a cache entry takes besides its column.
const ENTRY_BYTES: usize = 160;
/// A chunk's column that is larger than this would crowd out many that are filtered by far more often.
const LARGEST_KEPT: usize = 40 << 10;
/// Names and other free text are larger, and are kept only if all of a map's would fit in this.
const MOST_TEXT_BYTES: usize = COLUMN_BYTES / 5 * 3;

/// The forms in which one column of one chunk is cached.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum CachedForm {
    Values(StoredColumn),
    Slices(StoredColumn),
    /// An attribute of free text, with the pages that have been decompressed so far.
    Text(usize),
    /// Where the quadtree cells of this level start and end.
    Runs(u32),
    /// The rows in each bin of a tessellation: the address of its function, and its scale.
    Bins(usize, u32),
    /// The rows that have the lowest ranks.
    LowRanks,
}

/// A cache key: the hash of a store's build id, a chunk number, and the form.
type CacheKey = (u64, u32, CachedForm);

pub struct Engine {
    pub(super) pool: ThreadPool,
    pub(super) columns: Arc<ColumnCache>,
}

impl Engine {
    /// `threads` of 0 means one for each core. Each thread calls `on_start` first.
    pub fn new(
        threads: usize,
        on_start: fn(),
        columns: Arc<ColumnCache>,
    ) -> Result<Self, ThreadPoolBuildError> {
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .start_handler(move |_| on_start())
            .build()?;
        Ok(Self { pool, columns })
    }

    /// An engine with a cache of its own, for a command that runs one filter.
    pub fn alone() -> Result<Self, ThreadPoolBuildError> {
        Self::new(0, || (), Arc::default())
    }
}

/// A cache of decoded columns, which several engines can share.
pub struct ColumnCache(ScanCache<CacheKey, Arc<dyn Any + Send + Sync>>);

impl Default for ColumnCache {
    fn default() -> Self {
        Self(ScanCache::new(COLUMN_BYTES))
    }
}

impl ColumnCache {
    pub(super) fn begin(&self) -> Job {
        self.0.begin()
    }

    pub(super) fn has(&self, key: CacheKey) -> bool {
        self.0.has(&key)
    }

    pub(super) fn get<T: Send + Sync + 'static>(
        &self,
        job: Job,
        key: CacheKey,
        make: impl FnOnce() -> Result<T, Fault>,
        bytes: fn(&T) -> usize,
    ) -> Result<Arc<T>, Fault> {
        let weigh = |value: &T| Some(bytes(value)).filter(|&bytes| bytes <= LARGEST_KEPT);
        self.get_weighed(job, key, || make().map(Arc::new), weigh)
    }

    /// As [`ColumnCache::get`], for an attribute of a map that has this many `chunks`.
    pub(super) fn attribute(
        &self,
        job: Job,
        key: CacheKey,
        chunks: usize,
        read: impl FnOnce() -> Result<Attribute, Fault>,
    ) -> Result<Attribute, Fault> {
        self.get_weighed(job, key, read, |column| {
            let text = column.as_ref().filter(|column| column.is_free_text())?;
            Some(text.text_bytes()).filter(|&bytes| bytes <= MOST_TEXT_BYTES / chunks)
        })
    }

    /// `weigh` gives a new value's bytes, or `None` if it is not to be kept.
    fn get_weighed<T: Send + Sync + 'static>(
        &self,
        job: Job,
        key: CacheKey,
        make: impl FnOnce() -> Result<Arc<T>, Fault>,
        weigh: impl FnOnce(&T) -> Option<usize>,
    ) -> Result<Arc<T>, Fault> {
        if let Some(known) = self.0.get(job, &key).and_then(|known| known.downcast().ok()) {
            return Ok(known);
        }
        let value = make()?;
        if let Some(bytes) = weigh(&value) {
            self.0.offer(job, key, value.clone(), bytes + ENTRY_BYTES);
        }
        Ok(value)
    }

    /// Empties the cache, which is needed if any column was read from a file that was being overwritten.
    pub fn forget(&self) {
        self.0.clear();
    }
}
