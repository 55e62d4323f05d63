//! What layers note while a store is verified, and the checks that they make of their notes.

use std::fmt::{self, Display};

use foldhash::HashMap;
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

use super::schema::Schema;
use crate::grid::{Position, Zoom};
use crate::words::grouped;

#[derive(Debug, Serialize)]
pub struct Check {
    pub name: String,
    pub expected: String,
    pub found: String,
    pub ok: bool,
}

impl Check {
    pub fn equal(name: impl Into<String>, expected: impl Display, found: impl Display) -> Self {
        let (expected, found) = (expected.to_string(), found.to_string());
        Self { name: name.into(), ok: expected == found, expected, found }
    }

    /// One check for all zooms: that of the first zoom that fails, or else of the top zoom. `pair` gives a
    /// zoom's expected and found values.
    pub fn at_every_zoom<T: Display>(
        name: &str,
        schema: Schema,
        pair: impl Fn(Zoom) -> [T; 2],
    ) -> Self {
        let check = |name: String, zoom| {
            let [expected, found] = pair(zoom);
            Self::equal(name, expected, found)
        };
        let mut each = schema.zooms().map(|zoom| check(format!("{name} (zoom {zoom})"), zoom));
        each.find(|check| !check.ok).unwrap_or_else(|| check(name.to_owned(), schema.max_zoom))
    }
}

/// A count and a hash of a set of records, gathered in any order and in constant memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fingerprint {
    pub count: u64,
    sum: u64,
}

impl Fingerprint {
    pub fn add(&mut self, record: &[u64]) {
        self.absorb(Self { count: 1, sum: xxh3_64(bytemuck::cast_slice(record)) });
    }

    pub fn absorb(&mut self, other: Self) {
        self.count += other.count;
        self.sum = self.sum.wrapping_add(other.sum);
    }
}

impl From<u64> for Fingerprint {
    fn from(count: u64) -> Self {
        Self { count, sum: 0 }
    }
}

impl Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} #{:08x}", grouped(self.count), self.sum >> 32)
    }
}

/// A feature of a tile, kept so that the parent tile's features can be compared with it.
#[derive(Clone, Copy)]
pub struct AuditedPoint {
    pub id: u64,
    pub position: Position,
    /// A hash of the feature's category.
    pub category: u64,
}

/// What audits have noted, by topic and zoom: the total of all notes, and the greatest count in one note.
#[derive(Default)]
pub struct AuditLog(HashMap<(&'static str, Zoom), (Fingerprint, u64)>);

impl AuditLog {
    pub fn note(&mut self, topic: &'static str, zoom: Zoom, more: impl Into<Fingerprint>) {
        let more = more.into();
        self.add((topic, zoom), (more, more.count));
    }

    pub fn absorb(&mut self, other: Self) {
        other.0.into_iter().for_each(|(key, more)| self.add(key, more));
    }

    fn add(&mut self, key: (&'static str, Zoom), (more, its_greatest): (Fingerprint, u64)) {
        let (total, greatest) = self.0.entry(key).or_default();
        total.absorb(more);
        *greatest = its_greatest.max(*greatest);
    }

    pub fn total(&self, topic: &'static str, zoom: Zoom) -> Fingerprint {
        self.0.get(&(topic, zoom)).map(|entry| entry.0).unwrap_or_default()
    }

    pub fn greatest(&self, topic: &'static str, zoom: Zoom) -> u64 {
        self.0.get(&(topic, zoom)).map_or(0, |entry| entry.1)
    }

    /// Checks that the counts noted under `topic` add up to `expected` at every zoom.
    pub fn counts_to(&self, topic: &'static str, schema: Schema, expected: u64) -> Check {
        Check::at_every_zoom(topic, schema, |zoom| {
            [expected, self.total(topic, zoom).count].map(grouped)
        })
    }

    /// Checks that the notes under `topic` equal those under `due` at every zoom.
    pub fn agrees(&self, topic: &'static str, schema: Schema, due: &'static str) -> Check {
        Check::at_every_zoom(topic, schema, |zoom| [due, topic].map(|each| self.total(each, zoom)))
    }
}
