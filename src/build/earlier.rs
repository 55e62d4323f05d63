//! The build that an update starts from, whose work need not all be done again.

use std::sync::Arc;

use crate::grid::{Key, TileId};
use crate::layers::TileSpan;
use crate::layers::shapes::District;
use crate::store::Store;
use crate::table::Table;

pub struct EarlierBuild {
    pub store: Arc<Store>,
    /// The key of every point that has come or gone since, in order.
    pub changed: Vec<Key>,
}

impl EarlierBuild {
    /// With more changed points than this, few shapes are the same.
    pub const MOST_CHANGED: u64 = 1 << 20;

    /// The pages that hold the earlier shapes of a district of `table`. A damaged one is left out, and its shapes
    /// are outlined afresh.
    pub fn shape_pages(&self, table: &Table, district: &District) -> Vec<Vec<u8>> {
        let tile = |key: &Key| TileSpan::of(TileId::holding(key.position(), district.zoom));
        let keys = &table.keys[table.indices(district.rows.clone())];
        let Some(span) = keys.iter().map(tile).reduce(TileSpan::union) else {
            return Vec::new();
        };
        let pages = self.store.pages_where(district.zoom, |own| own.overlaps(span));
        pages.into_iter().flatten().filter_map(|id| self.store.page_of(id).ok()).collect()
    }
}
