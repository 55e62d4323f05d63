//! The matching rows of some chunks as a source of points.

use std::sync::Arc;

use super::loaded::Loaded;
use super::rows::RowSet;
use super::scan::Filtered;
use crate::grid::TileId;
use crate::layers::{
    Area, Batch, Outlines, Record, RecordIndex, Source, Totals, Unreadable, Wanted,
};
use crate::store::{Chunk, StoreSource};
use crate::table::{Neighbourhood, Patch, Row};

#[derive(Clone, Copy)]
pub struct FilteredSource<'a> {
    pub filtered: &'a Filtered<'a>,
    /// No other chunk is scanned.
    pub chunks: &'a [&'a Chunk],
    /// The matches that show at the zoom being drawn, unless all do.
    pub shown: Option<&'a RowSet>,
    pub shapes: Option<&'a RecordIndex>,
    /// For the attributes.
    pub whole: &'a StoreSource<'a>,
}

impl Source for FilteredSource<'_> {
    fn scan(
        &self,
        area: Area,
        wanted: Wanted,
        visit: &mut dyn FnMut(&Batch),
    ) -> Result<(), Unreadable> {
        let (rects, mut loaded) = (area.rects(), Loaded::default());
        for chunk in
            self.chunks.iter().filter(|chunk| rects.iter().any(|rect| rect.meets(chunk.rect)))
        {
            let Some(mut rows) = self.filtered.mask(chunk)?.cloned() else { continue };
            if let Some(shown) = self.shown.filter(|_| wanted.min_zooms) {
                rows = shown.among(self.filtered.store.first_row(chunk), rows);
            }
            if !rows.is_empty() {
                self.filtered.load(chunk, &rows, wanted, &mut loaded)?;
                let columns = &loaded.columns();
                let show = |Patch { points, frame, .. }| visit(&Batch { columns, points, frame });
                Neighbourhood::of(columns.keys, area.tile).patches(columns.keys, area.margin, show);
            }
        }
        Ok(())
    }

    fn rows(&self, numbers: &[u64], visit: &mut dyn FnMut(u64, Row)) -> Result<(), Unreadable> {
        self.whole.rows(numbers, visit)
    }

    fn categories(&self) -> Result<&[String], Unreadable> {
        self.whole.categories()
    }

    fn outlines(&self) -> Result<Option<&Outlines>, Unreadable> {
        self.whole.outlines()
    }

    fn area_totals(&self) -> Result<Arc<Vec<Totals>>, Unreadable> {
        Ok(self.filtered.area_totals()?)
    }

    fn records(&self, tile: TileId, visit: &mut dyn FnMut(Record)) -> Result<(), Unreadable> {
        self.shapes.into_iter().flat_map(|index| index.reaching(tile)).for_each(visit);
        Ok(())
    }
}
