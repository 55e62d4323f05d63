//! The maps whose files are open. Each costs descriptors, memory and perhaps a private copy, so their
//! number is bounded, and the least recently used map is closed.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use crate::store;

const MOST_MAPS: usize = 128;
/// All private copies together may take this many times the size limit for one copy.
const COPIES: u64 = 16;

/// A map that `OpenMaps` can track and close.
pub trait Closable {
    /// The bytes in the map's private copy (0 if it has none), or `None` if the map is closed.
    fn copied_bytes(&self) -> Option<u64>;
    /// When the map was last requested, by the clock of [`OpenMaps::now`].
    fn last_used(&self) -> u64;
    fn close(&self);
}

pub struct OpenMaps<M> {
    maps: Mutex<Vec<Weak<M>>>,
    capacity: usize,
    pub copy_limit: u64,
    /// A logical clock. It advances whenever a map is opened, the only time that the order of use matters.
    clock: AtomicU64,
}

impl<M: Closable> OpenMaps<M> {
    pub fn new(descriptors: usize, copy_limit: u64) -> Self {
        let capacity = (descriptors / (store::connections() + 1)).clamp(4, MOST_MAPS);
        Self { maps: Mutex::default(), capacity, copy_limit, clock: 1.into() }
    }

    pub fn now(&self) -> u64 {
        self.clock.load(Relaxed)
    }

    /// Whether another map can be opened, and copied if it is small, without closing any other.
    pub fn has_room(&self) -> bool {
        let open = self.list().len();
        open < self.capacity && self.room_for_a_copy() == self.copy_limit
    }

    /// The size of the largest file that may be copied now.
    pub fn room_for_a_copy(&self) -> u64 {
        let open = self.list().clone();
        let copied = open.iter().filter_map(|map| map.upgrade()?.copied_bytes());
        let all = self.copy_limit.checked_mul(COPIES);
        all.map_or(self.copy_limit, |all| all.saturating_sub(copied.sum()).min(self.copy_limit))
    }

    /// Adds a map that has just been opened, and closes another if there are then too many.
    pub fn add(&self, map: &Arc<M>) {
        self.clock.fetch_add(1, Relaxed);
        let mut list = self.list();
        let last_used = |&i: &usize| list[i].upgrade().map(|map| map.last_used());
        let idlest = (0..list.len()).min_by_key(last_used).filter(|_| list.len() >= self.capacity);
        let closed = idlest.and_then(|i| list.remove(i).upgrade());
        list.push(Arc::downgrade(map));
        drop(list);
        closed.inspect(|map| map.close());
    }

    fn list(&self) -> MutexGuard<'_, Vec<Weak<M>>> {
        let mut list = self.maps.lock().unwrap_or_else(PoisonError::into_inner);
        list.retain(|map| map.strong_count() > 0);
        list
    }
}
