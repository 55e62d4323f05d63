//! Encodes and decodes the stored record of one shape.
//!
//! A page is one Zstandard frame of records. Each has its id; its place in the order of drawing; the west,
//! north, east and south of its tiles in zigzag form; its category; and the shape with its length. Texts are
//! as in a packed row, and here a list is a count and then its items.
//!
//! A shape has these parts in order. Coordinates are tile units of its zoom, from the world's corner.
//!
//! 1. The id, zoom, count, relevance in thousandths, and category (empty for none).
//! 2. The number of vertices, then the label's position and each vertex, as zigzag differences.
//! 3. The list of names: a text, how far along the outline it starts, and its length.
//! 4. The list of categories in its cells: a text and a count.
//! 5. The membership: a category or cluster (empty for all points), a quadtree level, and the list of
//!    cells at that level as differences. The members are the points of that group in those cells.

use super::shape::{Membership, Name, Shape};
use crate::grid::Zoom;
use crate::layers::SourceError;
use crate::table::as_text;
use crate::varint::{self, put, take, unzigzag, zigzag};

pub fn encode(shape: &Shape, out: &mut Vec<u8>) {
    let text = |out: &mut Vec<u8>, text: &str| varint::put_bytes(out, text.as_bytes());
    for number in
        [shape.id, shape.zoom.get().into(), shape.count, (shape.relevance * 1000.0).round() as u64]
    {
        put(out, number);
    }
    text(out, shape.category.unwrap_or(""));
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
}

fn take_text<'a>(bytes: &mut &'a [u8]) -> Option<&'a str> {
    as_text(varint::take_bytes(bytes)?)
}

/// Reads a count, and then that many items and `extra` more.
fn take_list<'a, T>(
    bytes: &mut &'a [u8],
    extra: u64,
    mut item: impl FnMut(&mut &'a [u8]) -> Option<T>,
) -> Option<Vec<T>> {
    let count = take(bytes)?.checked_add(extra).filter(|&count| count <= bytes.len() as u64)?;
    let mut items = Vec::with_capacity(count as usize);
    for _ in 0..count {
        items.push(item(bytes)?);
    }
    Some(items)
}

pub fn decode(mut bytes: &[u8]) -> Result<Shape<'_>, SourceError> {
    take_shape(&mut bytes).ok_or_else(damaged)
}

/// Reads as much of a shape as tiles show, and leaves its mix and membership empty.
pub fn decode_drawn(mut bytes: &[u8]) -> Result<Shape<'_>, SourceError> {
    take_drawn(&mut bytes).ok_or_else(damaged)
}

fn damaged() -> SourceError {
    SourceError::Damaged("a shape cannot be read".to_owned())
}

fn take_shape<'a>(bytes: &mut &'a [u8]) -> Option<Shape<'a>> {
    let drawn = take_drawn(bytes)?;
    let mix = take_list(bytes, 0, |bytes| Some((take_text(bytes)?, take(bytes)?)))?;
    let (group, level, mut cell) =
        (take_text(bytes)?, take(bytes).filter(|level| (1..=32).contains(level))? as u32, 0u64);
    let cells = take_list(bytes, 0, |bytes| {
        cell = cell.checked_add(take(bytes)?)?;
        Some(cell)
    })?;
    Some(Shape { membership: Membership { group, level, cells }, mix, ..drawn })
}

fn take_drawn<'a>(bytes: &mut &'a [u8]) -> Option<Shape<'a>> {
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
        Some(Name { text: text.into(), along: start..start.checked_add(take(bytes)? as u32)? })
    })?;
    let category = Some(category).filter(|name| !name.is_empty());
    let membership = Membership::default();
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
