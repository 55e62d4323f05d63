//! All that is known so far of one filter on one store. It outlasts the store's being closed.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::lazy::Lazy;
use super::rows::RowSet;
use crate::filter::{Condition, Conjunction};
use crate::grid::Zoom;
use crate::layers::hexbins::Lattice;
use crate::layers::{Page, RecordIndex, Totals, ZoomSummary, density, dots};
use crate::store::{Mask, Store};
use crate::table::Table;

/// Up to so many matches are gathered into a table, which the builder's own stages then thin and
/// find shapes in. More than this have no shapes.
pub const MOST_HELD: u64 = 250_000;

/// The same records by tile, and in the order that they were found.
pub type Shapes = (RecordIndex, Vec<Page>);

type ByZoom<T> = [Lazy<T>; Zoom::COUNT];

#[derive(Default)]
pub struct Matches {
    pub(super) condition: Condition,
    /// For each chunk, its matching rows unless it has none.
    pub(super) masks: Vec<OnceLock<Option<Box<Mask>>>>,
    pub(super) count: Lazy<u64>,
    pub(super) total_weight: Lazy<f64>,
    /// By code.
    pub(super) category_counts: Lazy<Vec<u64>>,
    pub(super) fullest_tile: ByZoom<u64>,
    pub(super) density: ByZoom<density::Level>,
    pub(super) dots: [Lazy<dots::Scale>; Zoom::COUNT + 1],
    pub(super) hexagons: [Lazy<ZoomSummary>; Lattice::COUNT],
    pub(super) area_totals: Lazy<Vec<Totals>>,
    /// `None` if all of them show.
    pub(super) shown: ByZoom<Option<RowSet>>,
    pub(super) ranked: Lazy<Table>,
    pub(super) shapes: Lazy<Option<Shapes>>,
    bytes: AtomicUsize,
}

impl Matches {
    pub fn new(store: &Store, filter: &Conjunction) -> Result<Self, String> {
        if !store.is_columnar() {
            return Err(format!(
                "it needs store format 2, and this map has {}. Run `stipple upgrade` on its file",
                store.format
            ));
        }
        let condition =
            filter.parse(&store.manifest.stored_columns()).map_err(|error| error.to_string())?;
        let masks: Vec<_> = store.chunks().iter().map(|_| OnceLock::new()).collect();
        let bytes = (size_of::<Self>() + size_of_val(&masks[..]) + 16 * filter.bytes()).into();
        Ok(Self { condition, masks, bytes, ..Self::default() })
    }

    /// About how much memory it has come to hold.
    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    pub(super) fn add_bytes(&self, bytes: usize) {
        self.bytes.fetch_add(bytes, Relaxed);
    }
}
