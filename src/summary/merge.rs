//! The `Summary` trait, and the basic summaries that others are composed of.

use std::collections::BTreeSet;
use std::collections::btree_map::{BTreeMap, Entry};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub trait Summary: Send + Serialize + DeserializeOwned {
    /// Merges `other` into this summary. It must be commutative and associative, bit for bit.
    fn merge(&mut self, other: Self);
}

impl Summary for () {
    fn merge(&mut self, (): Self) {}
}

/// Counts merge by adding.
impl Summary for u64 {
    fn merge(&mut self, other: Self) {
        *self += other;
    }
}

impl<A: Summary, B: Summary> Summary for (A, B) {
    fn merge(&mut self, other: Self) {
        self.0.merge(other.0);
        self.1.merge(other.1);
    }
}

/// Vectors merge element by element.
impl<S: Summary> Summary for Vec<S> {
    fn merge(&mut self, other: Self) {
        let mut other = other.into_iter();
        self.iter_mut().zip(&mut other).for_each(|(all, more)| all.merge(more));
        self.extend(other);
    }
}

/// Maps merge the values that have the same key.
impl<K: Ord + Send + Serialize + DeserializeOwned, S: Summary> Summary for BTreeMap<K, S> {
    fn merge(&mut self, other: Self) {
        for (key, more) in other {
            match self.entry(key) {
                Entry::Occupied(all) => all.into_mut().merge(more),
                Entry::Vacant(slot) => drop(slot.insert(more)),
            }
        }
    }
}

/// Sets merge to their union.
impl<K: Ord + Send + Serialize + DeserializeOwned> Summary for BTreeSet<K> {
    fn merge(&mut self, other: Self) {
        self.extend(other);
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Greatest(pub u64);

impl Summary for Greatest {
    fn merge(&mut self, other: Self) {
        self.0 = self.0.max(other.0);
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Least<T>(pub T);

impl<T: Ord + Send + Serialize + DeserializeOwned> Summary for Least<T> {
    fn merge(&mut self, other: Self) {
        if other.0 < self.0 {
            *self = other;
        }
    }
}

/// An unordered collection, which merges by concatenation.
#[derive(Debug, Serialize, Deserialize)]
pub struct Bag<T>(Vec<T>);

impl<T> Bag<T> {
    pub fn push(&mut self, item: T) {
        self.0.push(item);
    }

    /// The items in arbitrary order, for a caller whose result does not depend on the order.
    pub fn into_any_order(self) -> Vec<T> {
        self.0
    }

    /// The items, sorted. Items with the same key must be interchangeable.
    pub fn sorted_by_key<K: Ord>(mut self, key: impl FnMut(&T) -> K) -> Vec<T> {
        // A stable sort is faster here, because it finds the runs that are already in order.
        self.0.sort_by_key(key);
        self.0
    }
}

impl<T> Default for Bag<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> FromIterator<T> for Bag<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self(items.into_iter().collect())
    }
}

impl<T> From<Vec<T>> for Bag<T> {
    fn from(items: Vec<T>) -> Self {
        Self(items)
    }
}

impl<T: Send + Serialize + DeserializeOwned> Summary for Bag<T> {
    fn merge(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}
