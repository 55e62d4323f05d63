//! Where a view's bubbles part.

use std::collections::BTreeMap;

use super::masks::View;
use crate::grid::{Key, Rect, Zoom};
use crate::layers::hexbins::{Expansion, Width};
use crate::store::{Fault, StoredColumn};

impl View<'_> {
    /// By id, the expansion zoom of each bubble of `zoom` whose points part by the map's last zoom. It is
    /// right only for hexagons that lie wholly in `rects`.
    pub fn expansion_zooms(
        &self,
        rects: &[Rect],
        zoom: Zoom,
        width: Width,
    ) -> Result<BTreeMap<u64, Zoom>, Fault> {
        let zooms = [zoom, self.store.manifest.max_zoom];
        let all = self.sum(&self.store.chunks_reaching(rects), |all, chunk| {
            let Some(rows) = self.mask(chunk)? else { return Ok(()) };
            let mut keys = Vec::new();
            self.values(chunk, StoredColumn::Keys)?.gather(rows, &mut keys, Key);
            Expansion::add_all(all, &keys, zooms, width);
            Ok(())
        })?;
        Ok(all.into_iter().filter_map(|(id, own)| Some((id, own.zoom?))).collect())
    }
}
