//! Selects the k smallest items of a stream, in memory proportional to k.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::merge::Summary;

/// Keeps the `count` items whose keys are smallest.
#[derive(Debug, Serialize, Deserialize)]
pub struct Smallest<K, V = ()> {
    count: usize,
    /// An item whose key is this or greater cannot be among the smallest.
    limit: Option<K>,
    items: Vec<(K, V)>,
}

impl<K: Ord + Copy, V> Smallest<K, V> {
    pub fn new(count: usize) -> Self {
        Self { count, limit: None, items: Vec::with_capacity((2 * count + 1).min(64)) }
    }

    /// Whether an item with this key could be kept.
    #[inline]
    pub fn admits(&self, key: K) -> bool {
        self.limit.is_none_or(|limit| key < limit)
    }

    #[inline]
    pub fn push(&mut self, key: K, value: V) {
        if self.admits(key) {
            self.items.push((key, value));
            if self.items.len() > 2 * self.count {
                self.prune();
            }
        }
    }

    /// Drops all but the `count` smallest items.
    fn prune(&mut self) {
        if self.items.len() > self.count {
            self.limit = Some(self.items.select_nth_unstable_by_key(self.count, |item| item.0).1.0);
            self.items.truncate(self.count);
        }
    }

    /// Converts the items' values. Returns `None` if `convert` does for any of them.
    pub fn try_map<W>(mut self, convert: impl Fn(V) -> Option<W>) -> Option<Smallest<K, W>> {
        self.prune();
        let mut items = Vec::with_capacity(self.items.len());
        for (key, value) in self.items {
            items.push((key, convert(value)?));
        }
        Some(Smallest { count: self.count, limit: self.limit, items })
    }

    /// The kept items, smallest key first.
    pub fn into_sorted(mut self) -> Vec<(K, V)> {
        self.prune();
        self.items.sort_unstable_by_key(|item| item.0);
        self.items
    }
}

impl<K, V> Summary for Smallest<K, V>
where
    K: Ord + Copy + Send + Serialize + DeserializeOwned,
    V: Send + Serialize + DeserializeOwned,
{
    fn merge(&mut self, other: Self) {
        for (key, value) in other.items {
            self.push(key, value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn streaming_selection_matches_a_sort() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (count, spread) in [(0, u32::MAX), (7, 50), (5000, 3000), (5000, u32::MAX)] {
            let mut keys: Vec<_> = (0..30_000).map(|_| (rng.u32(..spread), ())).collect();
            let mut all = Smallest::new(count);
            for part in keys.chunks(7000) {
                let mut smallest = Smallest::new(count);
                for &(key, ()) in part {
                    smallest.push(key, ());
                }
                all.merge(smallest);
            }
            keys.sort_unstable();
            assert_eq!(all.into_sorted(), keys[..count]);
        }
    }
}
