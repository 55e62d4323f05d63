//! A cache for scans: it drops what was least recently used, but nothing that the running job has used.
//!
//! A scan that is longer than the cache thus keeps its first part for the next scan, where plain LRU
//! would keep none of it. Unlike a frequency-based policy, this admits a new column at once.

use std::hash::Hash;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock};

use foldhash::HashMap;

/// Each sweep frees at least the capacity divided by this, if it can, so that sweeps are few.
const SWEPT_PART: usize = 32;

/// A job's sequence number. Later jobs have greater numbers.
#[derive(Clone, Copy)]
pub struct Job(u64);

pub struct ScanCache<K, V> {
    capacity: usize,
    jobs: AtomicU64,
    held: RwLock<CacheContents<K, V>>,
}

struct CacheContents<K, V> {
    entries: HashMap<K, Entry<V>>,
    bytes: usize,
    /// A lower bound on every entry's `last_job`.
    earliest: u64,
}

struct Entry<V> {
    value: V,
    bytes: usize,
    last_job: AtomicU64,
}

impl<K: Copy + Eq + Hash, V: Clone> ScanCache<K, V> {
    /// `capacity` is in bytes.
    pub fn new(capacity: usize) -> Self {
        let held = CacheContents { entries: HashMap::default(), bytes: 0, earliest: 0 };
        Self { capacity, jobs: AtomicU64::new(0), held: RwLock::new(held) }
    }

    pub fn begin(&self) -> Job {
        Job(self.jobs.fetch_add(1, Relaxed))
    }

    pub fn get(&self, Job(job): Job, key: &K) -> Option<V> {
        let held = self.held.read().unwrap_or_else(PoisonError::into_inner);
        let entry = held.entries.get(key)?;
        entry.last_job.fetch_max(job, Relaxed);
        Some(entry.value.clone())
    }

    pub fn has(&self, key: &K) -> bool {
        self.held.read().unwrap_or_else(PoisonError::into_inner).entries.contains_key(key)
    }

    /// Keeps the value if room can be made for it.
    pub fn offer(&self, Job(job): Job, key: K, value: V, bytes: usize) {
        let mut held = self.held.write().unwrap_or_else(PoisonError::into_inner);
        if held.bytes + bytes > self.capacity && held.earliest < job {
            held.sweep(job, bytes.max(self.capacity / SWEPT_PART));
        }
        if held.bytes + bytes <= self.capacity {
            let old = held.entries.insert(key, Entry { value, bytes, last_job: job.into() });
            held.bytes = held.bytes + bytes - old.map_or(0, |old| old.bytes);
            held.earliest = held.earliest.min(job);
        }
    }

    pub fn clear(&self) {
        let mut held = self.held.write().unwrap_or_else(PoisonError::into_inner);
        held.entries.clear();
        held.bytes = 0;
    }
}

impl<K: Copy + Eq + Hash, V> CacheContents<K, V> {
    /// Frees about `bytes` bytes, oldest first, from the entries that were last used before `job`.
    fn sweep(&mut self, job: u64, bytes: usize) {
        let uses = self.entries.iter().map(|(&key, entry)| (entry.last_job.load(Relaxed), key));
        let mut stale: Vec<_> = uses.filter(|&(last, _)| last < job).collect();
        stale.sort_unstable_by_key(|&(last, _)| last);
        let (goal, mut stale) = (self.bytes.saturating_sub(bytes), stale.into_iter());
        while self.bytes > goal
            && let Some((_, key)) = stale.next()
        {
            self.bytes -= self.entries.remove(&key).map_or(0, |entry| entry.bytes);
        }
        self.earliest = stale.next().map_or(job, |(last, _)| last);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the number of hits.
    fn scan(cache: &ScanCache<u32, ()>, keys: std::ops::Range<u32>) -> usize {
        let job = cache.begin();
        let is_hit =
            |key: &u32| cache.get(job, key).ok_or_else(|| cache.offer(job, *key, (), 1)).is_ok();
        keys.filter(is_hit).count()
    }

    #[test]
    fn a_scan_that_is_too_long_keeps_a_part() {
        let cache = ScanCache::new(100);
        assert_eq!([(); 3].map(|()| scan(&cache, 0..150)), [0, 100, 100]);
    }

    #[test]
    fn a_new_column_takes_the_place_of_the_oldest_at_once() {
        let cache = ScanCache::new(100);
        let scans = [0..50, 0..50, 0..50, 50..90, 100..150, 100..150, 50..90];
        assert_eq!(scans.map(|keys| scan(&cache, keys)), [0, 50, 50, 0, 0, 50, 40]);
    }
}
