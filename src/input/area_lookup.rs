//! Finds the area that each point is in, as the point is read and from its exact position.

use serde::{Deserialize, Serialize};

use crate::grid::LonLat;
use crate::polygons::{Found, Index, Outline};
use crate::table::{Row, Value};

/// Placeholder names for the area label and area id columns, used until all column names are known.
pub(super) const LABEL: &str = "\0area";
pub(super) const ID: &str = "\0area_id";

#[derive(Debug)]
pub struct AreaLookup {
    pub index: Index,
    /// For each area: its id, and a packed row whose one cell is its label.
    pub keys: Vec<(u64, Vec<u8>)>,
    /// Whether the outlines are a store's, whose vertices were rounded to world units.
    pub is_rounded: bool,
}

impl AreaLookup {
    #[inline]
    pub(super) fn find(&self, at: LonLat) -> Option<Found> {
        // Rounding the point as the vertices were keeps it on a border that it lay on.
        self.index.find(if self.is_rounded { Outline::rounded(at) } else { at })
    }

    pub(super) fn cells(&self, area: usize) -> [Option<Value<'_>>; 2] {
        let (id, label) = &self.keys[area];
        [Row(label).next().map(|(_, label)| label), Some(Value::Integer(*id as i64))]
    }
}

/// The indices of the area label and area id columns among a survey's fields.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct AreaColumns {
    pub label: usize,
    pub id: usize,
}
