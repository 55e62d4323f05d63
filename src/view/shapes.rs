//! Queries of cluster shapes: one by its id, those of one zoom and category, and a shape's member points.

use std::ops::{Range, RangeInclusive};

use super::masks::View;
use super::min_zooms::FirstShown;
use crate::grid::{Key, Zoom};
use crate::layers::shapes::{Membership, Shape};
use crate::layers::{Page, Record};
use crate::store::{Fault, Selection, StoredColumn};
use crate::table::{Row, split_label};

impl View<'_> {
    /// The encoded shape with this id, for [`crate::layers::shapes::decode`] to read.
    pub fn shape_record(&self, id: u64) -> Result<Option<Vec<u8>>, Fault> {
        let mut found = None;
        let mut keep = |record: Record| {
            if record.id == id {
                found = Some(record.bytes.to_vec());
            }
        };
        match self.filtered() {
            None => Page::records(&self.store.page_of(id)?).for_each(&mut keep),
            Some(filtered) if let Some(zoom) = filtered.zoom_of_shape(id) => {
                filtered.each_shape(zoom, |own, _| own == id, keep)?;
            }
            Some(_) => {}
        }
        Ok(found)
    }

    /// The ids of all the shapes of one zoom and category.
    pub fn related_shapes(&self, zoom: Zoom, category: Option<&str>) -> Result<Vec<u64>, Fault> {
        let Some(filtered) = self.filtered() else {
            return self.store.related_shapes(zoom, category);
        };
        let mut ids = Vec::new();
        let keep = |record: Record| ids.extend((record.category == category).then_some(record.id));
        filtered.each_shape(zoom, |_, _| true, keep).map(|()| ids)
    }

    /// A page of a shape's member points, in order of their minimum zoom in the unfiltered map.
    pub fn members(&self, shape: &Shape, page: Range<usize>) -> Result<Selection, Fault> {
        let store = self.store;
        let manifest = &store.manifest;
        let Membership { group, level, cells } = &shape.membership;
        let (name, separator) = match &manifest.roles.cluster {
            Some(cluster) => (Some(cluster), None),
            None => (manifest.roles.category.as_ref(), manifest.plan.separator()),
        };
        let column = manifest.schema().column(name);
        let is_in_group = |row: Row| {
            let value = column.and_then(|column| row.get(column));
            group.is_empty()
                || value.is_some_and(|value| {
                    split_label(&value.text(), separator).any(|name| name == *group)
                })
        };
        let has_cell_in = |keys: &RangeInclusive<Key>| {
            let first = cells.partition_point(|&cell| cell < keys.start().cell(*level));
            cells.get(first).is_some_and(|&cell| cell <= keys.end().cell(*level))
        };
        let mut chunks = store.chunks();
        chunks.retain(|chunk| has_cell_in(&chunk.keys));

        let mut selection = Selection::default();
        let mut seen = 0;
        let mut packed = Vec::new();
        for zoom in Zoom::MIN.through(Zoom::MAX) {
            for chunk in &chunks {
                if seen >= page.end {
                    return Ok(selection);
                }
                let Some(own) = self.mask(chunk)? else { continue };
                let tier = FirstShown::Stored(zoom..=zoom).among(store, chunk, own)?;
                if tier.is_empty() {
                    continue;
                }
                let keys = self.values(chunk, StoredColumn::Keys)?;
                let rows = self.rows(chunk, column.as_slice())?;
                let mut on_page = Vec::new();
                for place in keys.select(&tier, |key| has_cell_in(&(Key(key)..=Key(key)))).places()
                {
                    rows.row(place, &mut packed)?;
                    if is_in_group(Row(&packed)) {
                        on_page.extend(page.contains(&seen).then_some(place));
                        seen += 1;
                    }
                }
                selection.push(chunk, on_page.into_iter());
            }
        }
        Ok(selection)
    }
}
