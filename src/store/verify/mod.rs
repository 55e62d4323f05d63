//! Checks that a store keeps its guarantees, with what it claims beside what it holds.

mod file;
mod table;
mod tiles;

use std::fmt::Display;

use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

use super::{Fault, Store};

#[derive(Debug, Serialize)]
pub struct Check {
    pub name: String,
    pub expected: String,
    pub found: String,
    pub ok: bool,
}

impl Check {
    fn equal(name: impl Into<String>, expected: impl Display, found: impl Display) -> Self {
        let (expected, found) = (expected.to_string(), found.to_string());
        Self { name: name.into(), ok: expected == found, expected, found }
    }
}

/// Reads the whole store. A part that cannot be read at all is a failed check, not an error.
pub fn verify(store: &Store) -> Vec<Check> {
    let content = || {
        let (stored, mut checks) = table::check(store)?;
        checks.extend(tiles::check(store, &stored)?);
        Ok(checks)
    };
    let (file, content) = rayon::join(|| file::check(store), content);
    let unreadable = |fault: Fault| vec![Check::equal("everything can be read", "yes", fault)];
    [file, content].into_iter().flat_map(|checks| checks.unwrap_or_else(unreadable)).collect()
}

/// A count and a hash of a set of records, gathered in any order and in constant memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Fingerprint {
    count: u64,
    sum: u64,
}

impl Fingerprint {
    fn add(&mut self, record: &[u64]) {
        self.absorb(Self { count: 1, sum: xxh3_64(bytemuck::cast_slice(record)) });
    }

    fn absorb(&mut self, other: Self) {
        self.count += other.count;
        self.sum = self.sum.wrapping_add(other.sum);
    }
}

impl Display for Fingerprint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} #{:08x}", crate::words::grouped(self.count), self.sum >> 32)
    }
}
