//! Shapes in a store: each whole, with what it takes to find its members among the points.

use std::ops::RangeInclusive;

use rusqlite::types::ValueRef::{Blob, Integer, Null, Text};

use super::{Fault, Point, Store, Writer, tables};
use crate::grid::{Key, Zoom};
use crate::layers::shapes::{Membership, Name, Shape};
use crate::table::{Row, split_label};
use crate::varint::{self, put, take, unzigzag, zigzag};

/// `docs/store.md` gives the layout.
pub fn encode(shape: &Shape) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(256 + 3 * shape.outline.len());
    let out = &mut bytes;
    let text = |out: &mut Vec<u8>, text: &str| varint::put_bytes(out, text.as_bytes());
    for number in
        [shape.id, shape.zoom.get().into(), shape.count, (shape.relevance * 1000.0).round() as u64]
    {
        put(out, number);
    }
    text(out, shape.category.as_deref().unwrap_or(""));
    put(out, shape.outline.len() as u64);
    let mut pen = [0, 0];
    for &at in std::iter::once(&shape.label).chain(&shape.outline) {
        (0..2).for_each(|axis| put(out, zigzag(at[axis] - pen[axis])));
        pen = at;
    }
    put(out, shape.names.len() as u64);
    for name in &shape.names {
        text(out, &name.text);
        put(out, name.along.start.into());
        put(out, name.along.len() as u64);
    }
    put(out, shape.mix.len() as u64);
    for (category, count) in &shape.mix {
        text(out, category);
        put(out, *count);
    }
    let Membership { group, level, cells } = &shape.membership;
    text(out, group);
    put(out, (*level).into());
    put(out, cells.len() as u64);
    std::iter::once(&0).chain(cells).zip(cells).for_each(|(before, cell)| put(out, cell - before));
    bytes
}

fn take_text(bytes: &mut &[u8]) -> Option<String> {
    str::from_utf8(varint::take_bytes(bytes)?).ok().map(str::to_owned)
}

/// A count, and then that many items and `extra` more.
fn take_list<T>(
    bytes: &mut &[u8],
    extra: u64,
    mut item: impl FnMut(&mut &[u8]) -> Option<T>,
) -> Option<Vec<T>> {
    let count = take(bytes)?.checked_add(extra).filter(|&count| count <= bytes.len() as u64)?;
    let mut items = Vec::with_capacity(count as usize);
    for _ in 0..count {
        items.push(item(bytes)?);
    }
    Some(items)
}

/// Reads one shape off the front of `bytes`.
pub fn decode(mut bytes: &[u8]) -> Option<Shape> {
    let bytes = &mut bytes;
    let drawn = decode_drawn(bytes)?;
    let mix = take_list(bytes, 0, |bytes| Some((take_text(bytes)?, take(bytes)?)))?;
    let (group, level, mut cell) =
        (take_text(bytes)?, take(bytes).filter(|level| (1..=32).contains(level))? as u32, 0u64);
    let cells = take_list(bytes, 0, |bytes| {
        cell = cell.checked_add(take(bytes)?)?;
        Some(cell)
    })?;
    Some(Shape { membership: Membership { group, level, cells }, mix, ..drawn })
}

/// Reads as much of a shape as tiles show, and leaves its mix and membership empty.
pub fn decode_drawn(bytes: &mut &[u8]) -> Option<Shape> {
    let (id, zoom, count) = (take(bytes)?, Zoom::new(take(bytes)?.try_into().ok()?)?, take(bytes)?);
    let (relevance, category) = (take(bytes)? as f64 / 1000.0, take_text(bytes)?);
    let mut pen = [0i64; 2];
    let mut outline = take_list(bytes, 1, |bytes| {
        pen = [
            pen[0].checked_add(unzigzag(take(bytes)?))?,
            pen[1].checked_add(unzigzag(take(bytes)?))?,
        ];
        Some(pen)
    })?;
    let label = outline.remove(0);
    let names = take_list(bytes, 0, |bytes| {
        let (text, start) = (take_text(bytes)?, take(bytes)? as u32);
        Some(Name { text, along: start..start.checked_add(take(bytes)? as u32)? })
    })?;
    let (category, membership) =
        (Some(category).filter(|name| !name.is_empty()), Membership::default());
    (outline.len() >= 3).then_some(Shape {
        id,
        zoom,
        category,
        count,
        relevance,
        outline,
        label,
        names,
        membership,
        mix: Vec::new(),
    })
}

impl Writer {
    /// Each shape comes with what [`encode`] made of it.
    pub fn shapes(&mut self, shapes: &[(Vec<u8>, Shape)]) -> Result<(), Fault> {
        let rows = shapes.iter().map(|(bytes, shape)| {
            let category = shape.category.as_ref().map_or(Null, |name| Text(name.as_bytes()));
            [Integer(shape.id as i64), Integer(shape.zoom.get().into()), category, Blob(bytes)]
        });
        self.insert(&tables::SHAPES, rows)
    }
}

impl Store {
    pub fn shape(&self, id: u64) -> Result<Option<Shape>, Fault> {
        let Ok(key) = i64::try_from(id) else { return Ok(None) };
        let bytes = self.database.blob(&tables::SHAPES, [key])?;
        bytes
            .map(|bytes| decode(&bytes).ok_or_else(|| Fault::damaged(format_args!("shape {id}"))))
            .transpose()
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
    pub fn members(&self, shape: &Shape, offset: usize, limit: usize) -> Result<Vec<Point>, Fault> {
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
                || value.is_some_and(|text| split_label(&text, separator).any(|name| name == group))
        };
        let has_cell_in = |keys: &RangeInclusive<Key>| {
            let first = cells.partition_point(|&cell| cell < keys.start().cell(*level));
            cells.get(first).is_some_and(|&cell| cell <= keys.end().cell(*level))
        };
        let (mut page, mut seen) = (Vec::new(), 0);
        for block in self.directory.all().filter(|block| has_cell_in(&block.keys)) {
            if page.len() == limit {
                break;
            }
            page.extend(self.points_of(block.number, |_, at, row| {
                let is_member = has_cell_in(&(at.key()..=at.key())) && in_group(row);
                seen += usize::from(is_member);
                is_member && seen > offset && seen - offset <= limit
            })?);
        }
        Ok(page)
    }
}
