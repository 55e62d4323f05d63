//! The build that an update starts from, whose work need not all be done again.

use std::sync::Arc;

use foldhash::HashSet;

use crate::grid::{Key, TileId};
use crate::layers::TileSpan;
use crate::layers::shapes::{Difference, District};
use crate::store::{Fault, Store};
use crate::table::Table;

pub struct EarlierBuild {
    pub store: Arc<Store>,
    pub difference: Difference,
}

impl EarlierBuild {
    /// With more changed points than this, few shapes are the same.
    pub const MOST_CHANGED: u64 = 1 << 20;

    /// `keys` are those of the points that `table` has and `store` has not, or the other way round.
    pub fn new(store: Arc<Store>, table: &Table, mut keys: Vec<Key>) -> Result<Self, Fault> {
        keys.sort_unstable();
        let mut recoded = HashSet::default();
        if let Some(labels) = &table.category {
            let moved = store
                .categories()?
                .iter()
                .enumerate()
                .filter(|&(code, name)| labels.names.get(code) != Some(name));
            recoded.extend(moved.map(|(_, name)| name.clone()));
        }
        Ok(Self { store, difference: Difference { keys, recoded } })
    }

    /// The pages that hold the earlier shapes of a district of `table`. A damaged one is left out, and its shapes
    /// are outlined afresh.
    pub fn shape_pages(&self, table: &Table, district: &District) -> Vec<Vec<u8>> {
        let keys = &table.keys[table.indices(district.rows.clone())];
        let Some((first, last)) = keys.first().zip(keys.last()) else { return Vec::new() };
        // The bits that vary between the keys give the corners of a box around them all.
        let varying = u64::MAX.checked_shr((first.0 ^ last.0).leading_zeros()).unwrap_or(0);
        let tile = |key| TileSpan::of(TileId::holding(Key(key).position(), district.zoom));
        let span = tile(first.0 & !varying).union(tile(first.0 | varying));
        let pages = self.store.pages_where(district.zoom, |own| own.overlaps(span));
        pages.into_iter().flatten().filter_map(|id| self.store.page_of(id).ok()).collect()
    }
}
