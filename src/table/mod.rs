//! The sorted point table: every point once, in Morton order, so that a tile is a range.
//!
//! Readers fill [`Run`]s, which [`Runs`] collects and then merges into a [`Table`]. All of them
//! live in [`Array`]s, which move to disk when the memory budget runs out.

mod array;
mod ids;
mod labels;
mod merge;
mod row;
mod run;
mod schema;
mod walk;

pub use array::{Array, Scratch, Spool};
pub use ids::{IdEntry, MAX_SAFE_INTEGER};
pub use labels::{Labels, Tags, split_label};
pub use merge::Layout;
pub use row::{Row, Value};
pub use run::{PlacedRun, Run, Runs};
pub use schema::{Column, ColumnType};
pub use walk::{Neighbourhood, Patch, cell_counts, cells};

use crate::grid::Key;

/// Points are indexed with 32 bits.
pub const MAX_POINTS: u64 = u32::MAX as u64;

/// Parallel arrays with one entry a point. A missing number is NaN.
pub struct Table {
    pub keys: Array<Key>,
    pub ids: Array<u64>,
    /// Every point again, by id.
    pub by_id: Array<IdEntry>,
    /// Whether the ids are the id column's values rather than row numbers.
    pub ids_from_column: bool,
    row_ends: Array<u64>,
    rows: Array<u8>,
    pub priority: Option<Array<f64>>,
    pub weight: Option<Array<f64>>,
    /// The columns that aggregates are computed from.
    pub measures: Vec<Array<f64>>,
    pub category: Option<Labels>,
    /// Present if points can have several categories, of which `category` is then the first.
    pub tags: Option<Tags>,
    pub region: Option<Labels>,
    pub cluster: Option<Labels>,
}

impl Table {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// The attributes of the point at `index`.
    pub fn row(&self, index: usize) -> Row<'_> {
        let start = index.checked_sub(1).map_or(0, |before| self.row_ends[before]);
        Row(&self.rows[start as usize..self.row_ends[index] as usize])
    }

    /// The mean size of a packed row, for sizing jobs.
    pub fn bytes_per_row(&self) -> usize {
        self.rows.len() / self.len().max(1)
    }
}
