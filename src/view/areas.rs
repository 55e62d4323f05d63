//! Counts the matching rows in each area.

use std::sync::Arc;

use super::loaded::ChunkColumns;
use super::masks::{Filtered, View};
use crate::layers::areas::{Counter, ID_COLUMN};
use crate::layers::{ScanRequest, Totals};
use crate::store::Fault;

/// About how much memory one area's totals take.
const TOTALS_BYTES: usize = 160;

impl View<'_> {
    /// Each area's totals of the view's rows, in the order of the map's areas.
    pub fn totals_of_areas(&self) -> Result<Arc<Vec<Totals>>, Fault> {
        match self.subset() {
            Some(filtered) => filtered.area_totals(),
            None => Ok(self.store.areas()?.map(|areas| areas.totals.clone()).unwrap_or_default()),
        }
    }
}

impl Filtered<'_> {
    pub(super) fn area_totals(&self) -> Result<Arc<Vec<Totals>>, Fault> {
        self.matches().area_totals.get(|| {
            let manifest = &self.store.manifest;
            let Some((plan, areas)) = manifest.areas().zip(self.store.areas()?) else {
                return Ok(Vec::new());
            };
            let categories = self.store.categories()?.len();
            let wanted = ScanRequest { categories: true, measures: true, ..ScanRequest::default() };
            let counter = self.summarise(&self.store.chunks(), |chunks| {
                let (mut counter, mut loaded, mut ids) =
                    (Counter::default(), ChunkColumns::default(), Vec::new());
                for chunk in chunks {
                    let Some(rows) = self.mask(chunk)? else { continue };
                    self.load(chunk, rows, wanted, &mut loaded)?;
                    self.numbers(chunk, ID_COLUMN, rows, &mut ids)?;
                    counter.add(&loaded.columns(), 0, &ids, categories);
                }
                Ok(counter)
            })?;
            self.matches().add_bytes(plan.count * TOTALS_BYTES);
            Ok(counter.finish(&areas.outlines, manifest.schema()))
        })
    }
}
