//! One shape, those like it, and its members among the points.

use std::ops::{Range, RangeInclusive};

use super::selection::{IsAbandoned, Selection};
use crate::grid::{Key, Zoom};
use crate::layers::shapes::{Membership, Shape};
use crate::layers::{Record, Wanted};
use crate::store::directory::Chunk;
use crate::store::mask::Mask;
use crate::store::{Fault, Store};
use crate::table::{Row, split_label};

impl Store {
    /// For [`crate::layers::shapes::decode`] to read.
    pub fn shape_record(&self, id: u64) -> Result<Option<Vec<u8>>, Fault> {
        i64::try_from(id).map_or(Ok(None), |_| self.content.record(&self.database, id))
    }

    /// Shows `visit` every record with its zoom, by rising id.
    pub fn each_record(
        &self,
        mut visit: impl FnMut(Zoom, Record) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        self.content.records(&self.database, &mut visit)
    }

    /// The ids of all the shapes of one zoom and category.
    pub fn related_shapes(&self, zoom: Zoom, category: Option<&str>) -> Result<Vec<u64>, Fault> {
        self.content.related(&self.database, zoom, category)
    }

    /// A page of a shape's members, among the rows that `may_be` gives for each chunk. Those that show from further out come first.
    pub fn members(
        &self,
        shape: &Shape,
        page: Range<usize>,
        may_be: &dyn Fn(&Chunk) -> Result<Option<Mask>, Fault>,
        is_abandoned: IsAbandoned,
    ) -> Result<Selection, Fault> {
        let Membership { group, level, cells } = &shape.membership;
        let manifest = &self.manifest;
        let (name, separator) = match &manifest.roles.cluster {
            Some(cluster) => (Some(cluster), None),
            None => (manifest.roles.category.as_ref(), manifest.plan.separator()),
        };
        let column = manifest.schema().column(name);
        let in_group = |row: Row| {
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
        let chunks: Vec<_> =
            self.directory.all().filter(|chunk| has_cell_in(&chunk.keys)).collect();
        let by_zoom = Zoom::MIN
            .through(Zoom::MAX)
            .flat_map(|zoom| chunks.iter().map(move |chunk| (zoom, chunk)));
        let (mut selection, mut seen, mut packed) = (Selection::default(), 0, Vec::new());
        for (zoom, chunk) in by_zoom.filter(|(zoom, chunk)| chunk.has(*zoom)) {
            if seen >= page.end {
                break;
            }
            if is_abandoned() {
                return Err(Fault::Abandoned);
            }
            let columns =
                self.columns(chunk.number, Wanted { min_zooms: true, ..Wanted::default() })?;
            let mut rows = self
                .content
                .rows(&self.database, chunk.number, &|number| Some(number) == column)?;
            let (mut on_page, allowed) = (Vec::new(), may_be(chunk)?);
            for (place, (&key, &first)) in columns.keys.iter().zip(&columns.min_zooms).enumerate() {
                if first == zoom.get()
                    && has_cell_in(&(key..=key))
                    && allowed.as_ref().is_none_or(|mask| mask.contains(place))
                {
                    rows.row(place, &mut packed)
                        .ok_or_else(|| Fault::damaged_chunk(chunk.number))?;
                    if in_group(Row(&packed)) {
                        on_page.extend(page.contains(&seen).then_some(place as u32));
                        seen += 1;
                    }
                }
            }
            selection.push(chunk.number, on_page.into_iter());
        }
        Ok(selection)
    }
}
