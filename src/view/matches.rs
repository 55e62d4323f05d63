//! The cached results of one filter on one store. They stay valid if the store is closed and reopened.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::lazy::Lazy;
use super::rows::RowSet;
use crate::filter::{Condition, Conjunction};
use crate::grid::Zoom;
use crate::layers::Totals;
use crate::layers::shapes::LazyShapes;
use crate::store::{Mask, Store};
use crate::table::{Array, Table};

/// Up to this many matches are gathered into a table, which the builder's own stages then thin and
/// find shapes in. A filter with more matches has no shapes.
pub const MOST_HELD: u64 = 250_000;

type ByZoom<T> = [Lazy<T>; Zoom::COUNT];

#[derive(Default)]
pub struct Matches {
    pub(super) condition: Condition,
    /// Whether the filter has no text, as when a variable is evaluated for a whole map.
    pub(super) is_empty_filter: bool,
    /// For each chunk, its matching rows unless it has none.
    pub(super) masks: Vec<OnceLock<Option<Box<Mask>>>>,
    pub(super) count: Lazy<u64>,
    /// The number of matches in each category, by its code.
    pub(super) category_counts: Lazy<Vec<u64>>,
    /// The serialised output of each reduction that has been run on the matches, by its name.
    reduced: Mutex<HashMap<String, Arc<Lazy<Vec<u8>>>>>,
    pub(super) area_totals: Lazy<Vec<Totals>>,
    /// The matches that show at each zoom. `None` if all of them do.
    pub(super) shown: ByZoom<Option<RowSet>>,
    /// The matches as a table, if there are at most `MOST_HELD`. `named_table` also has their labels.
    pub(super) table: Lazy<Table>,
    pub(super) named_table: Lazy<Table>,
    pub(super) ranks: Lazy<Array<u32>>,
    pub(super) shapes: ByZoom<Option<LazyShapes>>,
    bytes: AtomicUsize,
}

impl Matches {
    pub fn new(store: &Store, filter: &Conjunction) -> Result<Self, String> {
        let condition =
            filter.parse(&store.manifest.stored_columns()).map_err(|error| error.to_string())?;
        let masks: Vec<_> = store.chunks().iter().map(|_| OnceLock::new()).collect();
        let bytes = (size_of::<Self>() + size_of_val(&masks[..]) + 16 * filter.bytes()).into();
        Ok(Self { condition, is_empty_filter: filter.is_empty(), masks, bytes, ..Self::default() })
    }

    /// The cache slot for the output of the reduction called `name`.
    pub(super) fn reduced(&self, name: String) -> Arc<Lazy<Vec<u8>>> {
        let mut all = self.reduced.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(all.entry(name).or_default())
    }

    /// About how much memory the cached results take so far.
    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    pub(super) fn add_bytes(&self, bytes: usize) {
        self.bytes.fetch_add(bytes, Relaxed);
    }
}
