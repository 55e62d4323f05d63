//! The area that each point is in. It is found as the point is read, from its exact position.

use serde::{Deserialize, Serialize};

use crate::polygons::Index;
use crate::table::{Row, Value};

/// What the reader calls the two columns that it adds, until all names are known.
pub(super) const LABEL: &str = "\0area";
pub(super) const ID: &str = "\0area_id";

#[derive(Debug)]
pub struct AreaLookup {
    pub index: Index,
    /// For each area: its id, and a packed row whose one cell is its label, if it has one.
    pub keys: Vec<(u64, Vec<u8>)>,
}

impl AreaLookup {
    pub(super) fn cells(&self, area: usize) -> [Option<Value<'_>>; 2] {
        let (id, label) = &self.keys[area];
        [Row(label).next().map(|(_, label)| label), Some(Value::Integer(*id as i64))]
    }
}

/// The places of those two columns among a survey's fields.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct AreaColumns {
    pub label: usize,
    pub id: usize,
}
