//! The values of one Arrow field in one batch. No offset or length in them is trusted.

use std::ops::Range;
use std::sync::Arc;

use bytes::Bytes;
use serde_json::Value;

use super::schema::{ArrayType, Field};
use crate::input::cell::{Cell, OwnedCell};
use crate::input::formats::columnar::{self, LogicalType};
use crate::input::{limits, number};

/// An Arrow array. Each method returns `None` if the array is damaged.
#[derive(Default)]
pub struct Array {
    pub len: usize,
    /// A bit for each value, clear where the value is null. Empty if none is null.
    pub validity: Bytes,
    pub buffers: Vec<Bytes>,
    pub children: Vec<Array>,
    /// If the array is dictionary-encoded: the type of its keys, and the dictionary's batches.
    pub dictionary: Option<(ArrayType, Vec<Arc<Array>>)>,
}

fn bit(bytes: &[u8], i: usize) -> Option<bool> {
    Some(bytes.get(i / 8)? >> (i % 8) & 1 == 1)
}

/// Decodes a little-endian integer of at most eight bytes.
fn integer(bytes: &[u8], is_signed: bool) -> i64 {
    let sign = bytes.last().filter(|_| is_signed).map_or(0, |last| last.cast_signed() >> 7);
    bytes.iter().rev().fold(sign.into(), |n, &byte| n << 8 | i64::from(byte))
}

impl Array {
    fn fixed(&self, i: usize, width: usize) -> Option<&[u8]> {
        self.buffers.first()?.get(i.checked_mul(width)?..)?.get(..width)
    }

    fn range(&self, i: usize, width: usize) -> Option<Range<usize>> {
        let offset = |i| usize::try_from(integer(self.fixed(i, width)?, true)).ok();
        Some(offset(i)?..offset(i + 1)?).filter(|range| range.start <= range.end)
    }

    /// The array and index that hold value `i`, following any dictionary. `Some(None)` if it is null.
    #[expect(clippy::option_option, reason = "a value can be damaged, or null")]
    pub fn resolve(&self, i: usize) -> Option<Option<(&Self, usize)>> {
        (i < self.len).then_some(())?;
        if !self.validity.is_empty() && !bit(&self.validity, i)? {
            return Some(None);
        }
        let Some((ArrayType::Integer(width, meaning), parts)) = &self.dictionary else {
            return Some(Some((self, i)));
        };
        let mut key =
            usize::try_from(integer(self.fixed(i, *width)?, *meaning == LogicalType::Plain))
                .ok()?;
        for part in parts {
            match key.checked_sub(part.len) {
                Some(rest) => key = rest,
                None => return part.resolve(key),
            }
        }
        None
    }

    /// The range of the child array that holds the entries of list or map `i`.
    pub fn entries(&self, field: &Field, i: usize) -> Option<Range<usize>> {
        match field.kind {
            ArrayType::FixedList(size) => Some(i.checked_mul(size)?..(i + 1).checked_mul(size)?),
            ArrayType::List(width) => self.range(i, width),
            _ => self.range(i, 4),
        }
    }

    pub fn datum(&self, field: &Field, place: usize) -> Option<OwnedCell<'_>> {
        let Some((array, i)) = self.resolve(place)? else {
            return Some(OwnedCell::Cell(Cell::Empty));
        };
        let (bytes, meaning) = match field.kind {
            ArrayType::Null => return Some(OwnedCell::Cell(Cell::Empty)),
            ArrayType::Boolean => {
                return Some(OwnedCell::Cell(Cell::Boolean(bit(array.buffers.first()?, i)?)));
            }
            ArrayType::Integer(width, meaning) => {
                return Some(
                    meaning
                        .integer(integer(array.fixed(i, width)?, meaning != LogicalType::Unsigned)),
                );
            }
            ArrayType::Float(4) => {
                return Some(OwnedCell::Cell(Cell::Float(number::widen(f32::from_le_bytes(
                    *array.fixed(i, 4)?.first_chunk()?,
                )))));
            }
            ArrayType::Float(_) => {
                return Some(OwnedCell::Cell(Cell::Float(f64::from_le_bytes(
                    *array.fixed(i, 8)?.first_chunk()?,
                ))));
            }
            ArrayType::Interval(width) => {
                return Some(OwnedCell::Text(interval(array.fixed(i, width)?)));
            }
            ArrayType::Fixed(width, meaning @ LogicalType::Decimal { .. }) => {
                let highest_first: Vec<u8> = array.fixed(i, width)?.iter().rev().copied().collect();
                return Some(
                    meaning.bytes(&highest_first).unwrap_or(OwnedCell::Cell(Cell::Bytes(&[]))),
                );
            }
            ArrayType::Fixed(width, meaning) => (array.fixed(i, width)?, meaning),
            ArrayType::Variable(width, meaning) => {
                (array.buffers.get(1)?.get(array.range(i, width)?)?, meaning)
            }
            ArrayType::View(meaning) => (array.viewed(i)?, meaning),
            ArrayType::List(_) | ArrayType::FixedList(_) | ArrayType::Struct | ArrayType::Map => {
                let kind = field
                    .geometry
                    .as_ref()
                    .and_then(|(encoding, _)| columnar::geometry_type(encoding));
                let json = self.json(field, place, kind.is_some(), &mut { limits::ROW_BYTES })?;
                return Some(match kind {
                    Some(kind) => OwnedCell::Text(columnar::geometry(kind, json)),
                    None if json.as_array().is_some_and(Vec::is_empty) => {
                        OwnedCell::Cell(Cell::Empty)
                    }
                    None => OwnedCell::Text(json.to_string()),
                });
            }
        };
        let text = Cell::of_utf_8(bytes)
            .filter(|_| meaning == LogicalType::Text || !matches!(bytes, [0 | 1, ..]));
        Some(meaning.bytes(bytes).unwrap_or(OwnedCell::Cell(text.unwrap_or(Cell::Bytes(bytes)))))
    }

    /// The bytes of view `i`. A view holds a length, then either the bytes or their buffer and offset.
    fn viewed(&self, i: usize) -> Option<&[u8]> {
        let view = self.fixed(i, 16)?;
        let [len, _, buffer, start] =
            [0, 1, 2, 3].map(|i| integer(&view[i * 4..][..4], false) as usize);
        if len <= 12 {
            view[4..].get(..len)
        } else {
            self.buffers.get(buffer + 1)?.get(start..)?.get(..len)
        }
    }

    /// A value as JSON, bounded in size by `allowance`. In a geometry, structs become arrays, as in GeoJSON.
    fn json(
        &self,
        field: &Field,
        place: usize,
        is_geometry: bool,
        allowance: &mut usize,
    ) -> Option<Value> {
        *allowance = allowance.checked_sub(1 + field.name.len() * usize::from(!is_geometry))?;
        let Some((array, i)) = self.resolve(place)? else { return Some(Value::Null) };
        let mut children = array.children.iter().zip(&field.children);
        match field.kind {
            ArrayType::Struct if is_geometry => {
                children.map(|(child, field)| child.json(field, i, true, allowance)).collect()
            }
            ArrayType::Struct => children
                .map(|(child, field)| {
                    Some((field.name.clone(), child.json(field, i, false, allowance)?))
                })
                .collect(),
            ArrayType::List(_) | ArrayType::FixedList(_) | ArrayType::Map => {
                let (child, of_child) = children.next()?;
                array
                    .entries(field, i)?
                    .map(|entry| child.json(of_child, entry, is_geometry, allowance))
                    .collect()
            }
            _ => {
                let value = self.datum(field, place)?.cell().to_json();
                *allowance = allowance.checked_sub(value.as_str().map_or(0, str::len))?;
                Some(value)
            }
        }
    }
}

fn interval(bytes: &[u8]) -> String {
    let part = |range: Range<usize>| integer(&bytes[range], true);
    match bytes.len() {
        4 => columnar::period(part(0..4), 0, 0),
        8 => columnar::period(0, part(0..4), i128::from(part(4..8)) * 1_000_000),
        _ => columnar::period(part(0..4), part(4..8), part(8..16).into()),
    }
}
