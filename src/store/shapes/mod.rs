//! Shapes in a store: each whole, with what it takes to find its members among the points.

mod record;

use std::ops::{Range, RangeInclusive};

pub use record::{decode, decode_drawn};
use rusqlite::types::ValueRef::{Blob, Integer, Null, Text};

use super::{Fault, IsAbandoned, Selection, Store, Writer, tables};
use crate::grid::{Key, Zoom};
use crate::layers::shapes::{Membership, Shape};
use crate::table::{Row, split_label};

/// Shapes on their way to a store.
#[derive(Default)]
pub struct Records<'a> {
    /// End to end.
    pub bytes: Vec<u8>,
    rows: Vec<(u64, Zoom, Option<&'a str>, Range<usize>)>,
}

impl<'a> Records<'a> {
    pub fn push(&mut self, shape: &Shape<'a>) {
        let start = self.bytes.len();
        record::encode(shape, &mut self.bytes);
        self.rows.push((shape.id, shape.zoom, shape.category, start..self.bytes.len()));
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }
}

impl Writer {
    pub fn shapes(&mut self, mut records: Records) -> Result<(), Fault> {
        records.rows.sort_unstable_by_key(|row| row.0);
        let rows = records.rows.into_iter().map(|(id, zoom, category, span)| {
            let category = category.map_or(Null, |name| Text(name.as_bytes()));
            [Integer(id as i64), Integer(zoom.get().into()), category, Blob(&records.bytes[span])]
        });
        self.insert(&tables::SHAPES, rows)
    }
}

impl Store {
    /// For [`decode`] to read.
    pub fn shape_record(&self, id: u64) -> Result<Option<Vec<u8>>, Fault> {
        i64::try_from(id).map_or(Ok(None), |key| self.database.blob(&tables::SHAPES, [key]))
    }

    /// The ids of up to `limit` other shapes of the same zoom and category, and how many there are.
    pub fn related_shapes(&self, shape: &Shape, limit: u32) -> Result<(Vec<i64>, i64), Fault> {
        const OTHERS: &str = "FROM stipple_shapes WHERE zoom = ?1 AND category IS ?2 AND id != ?3";
        let connection = self.database.connection();
        let key = (shape.zoom.get(), &shape.category, shape.id as i64);
        let total =
            connection.query_row(&format!("SELECT count(*) {OTHERS}"), key, |row| row.get(0))?;
        // Ids follow the districts, so the nearest ids are the nearest shapes.
        let mut select = connection
            .prepare_cached(&format!("SELECT id {OTHERS} ORDER BY abs(id - ?3) LIMIT ?4"))?;
        let mut ids: Vec<i64> = select
            .query_map((key.0, key.1, key.2, limit), |row| row.get(0))?
            .collect::<Result<_, _>>()?;
        ids.sort_unstable();
        Ok((ids, total))
    }

    /// A page of a shape's members. Those that show from further out come first.
    pub fn members(
        &self,
        shape: &Shape,
        page: Range<usize>,
        is_abandoned: IsAbandoned,
    ) -> Result<Selection, Fault> {
        let Membership { group, level, cells } = &shape.membership;
        let manifest = &self.manifest;
        let (column, separator) = match &manifest.roles.cluster {
            Some(cluster) => (manifest.column(cluster), None),
            None => (
                manifest.roles.category.as_ref().and_then(|name| manifest.column(name)),
                manifest.separator(),
            ),
        };
        let in_group = |row: Row| {
            let value = column.and_then(|column| row.get(column)).map(|value| value.to_string());
            group.is_empty()
                || value
                    .is_some_and(|text| split_label(&text, separator).any(|name| name == *group))
        };
        let has_cell_in = |keys: &RangeInclusive<Key>| {
            let first = cells.partition_point(|&cell| cell < keys.start().cell(*level));
            cells.get(first).is_some_and(|&cell| cell <= keys.end().cell(*level))
        };
        let (mut selection, mut seen) = (Selection::default(), 0);
        for block in self.directory.all().filter(|block| has_cell_in(&block.keys)) {
            if seen >= page.end {
                break;
            }
            if is_abandoned() {
                return Err(Fault::Abandoned);
            }
            let (keys, rows) = (self.places(block.number)?.keys, self.rows(block.number)?);
            let members = (0..).zip(rows.iter().zip(keys)).filter(|(_, ((_, row), key))| {
                has_cell_in(&(*key..=*key)) && in_group(row.clone())
            });
            let on_page = members.filter(|_| {
                seen += 1;
                page.contains(&(seen - 1))
            });
            selection.push(block.number, on_page.map(|(place, _)| place));
        }
        Ok(selection)
    }
}
