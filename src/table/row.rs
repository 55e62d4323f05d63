//! Packed rows: a point's attributes as bytes, with nothing spent on missing values.
//!
//! A cell is the varint `column << 2 | kind`, then its value: text (kind 0) as a varint length and
//! UTF-8, an integer (1) as a zigzag varint, a float (2) as eight little-endian bytes, a boolean
//! (3) as one byte. Stores hold rows in this form, so it is part of their format.

use std::borrow::Cow;
use std::fmt;

use serde::Serialize;

use crate::time::TimeFormat;
use crate::varint;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Value<'a> {
    Text(&'a str),
    Integer(i64),
    Float(f64),
    Boolean(bool),
}

impl<'a> Value<'a> {
    pub fn text(self) -> Cow<'a, str> {
        if let Self::Text(text) = self { text.into() } else { self.to_string().into() }
    }

    pub fn number(self) -> Option<f64> {
        match self {
            Self::Integer(n) => Some(n as f64),
            Self::Float(n) => Some(n),
            Self::Boolean(yes) => Some(f64::from(yes)),
            Self::Text(_) => None,
        }
    }

    /// The instant that a cell of a column of times stands for.
    pub fn instant(self, format: TimeFormat) -> Option<f64> {
        match self {
            Self::Text(text) => format.read_text(text),
            _ => format.read_number(self.number()?),
        }
    }

    /// Appends this value to a packed row.
    #[inline]
    pub fn pack(self, column: usize, row: &mut Vec<u8>) {
        let header = (column as u64) << 2;
        match self {
            Self::Text(text) => {
                varint::put(row, header);
                varint::put_bytes(row, text.as_bytes());
            }
            Self::Integer(n) => {
                varint::put(row, header | 1);
                varint::put(row, varint::zigzag(n));
            }
            Self::Float(n) => {
                varint::put(row, header | 2);
                row.extend_from_slice(&n.to_le_bytes());
            }
            Self::Boolean(yes) => {
                varint::put(row, header | 3);
                row.push(u8::from(yes));
            }
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Integer(n) => n.fmt(f),
            Self::Float(n) => n.fmt(f),
            Self::Boolean(yes) => yes.fmt(f),
        }
    }
}

/// A packed row, which iterates over its `(column, value)` cells.
#[derive(Clone, Debug)]
pub struct Row<'a>(pub &'a [u8]);

impl<'a> Row<'a> {
    /// The value in `column`, if there is one. Earlier cells are skipped without being decoded.
    pub fn get(mut self, column: usize) -> Option<Value<'a>> {
        loop {
            let mut rest = self.0;
            let header = varint::take(&mut rest)?;
            if header >> 2 == column as u64 {
                return self.next().map(|(_, value)| value);
            }
            let len = match header & 3 {
                0 => varint::take(&mut rest)? as usize,
                1 => varint::take(&mut rest).map(|_| 0)?,
                2 => 8,
                _ => 1,
            };
            self.0 = rest.get(len..)?;
        }
    }
}

impl<'a> Iterator for Row<'a> {
    type Item = (usize, Value<'a>);

    #[inline(always)]
    #[expect(clippy::inline_always, reason = "a cell that passes through memory stalls its reader")]
    fn next(&mut self) -> Option<Self::Item> {
        let bytes = &mut self.0;
        let header = varint::take(bytes)?;
        let value = match header & 3 {
            0 => Value::Text(as_text(varint::take_bytes(bytes)?)?),
            1 => Value::Integer(varint::unzigzag(varint::take(bytes)?)),
            2 => Value::Float(varint::take_f64(bytes)?),
            _ => Value::Boolean(*bytes.split_off_first()? != 0),
        };
        Some(((header >> 2) as usize, value))
    }
}

/// Checks UTF-8, with a fast path for ASCII: the full check would be most of the cost of a short text.
#[inline]
pub fn as_text(bytes: &[u8]) -> Option<&str> {
    if bytes.is_ascii() {
        // SAFETY: ASCII is valid UTF-8.
        return Some(unsafe { str::from_utf8_unchecked(bytes) });
    }
    str::from_utf8(bytes).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_value_round_trips() {
        let cells = [
            (0, Value::Text("Köln")),
            (3, Value::Integer(i64::MIN)),
            (40, Value::Float(-0.25)),
            (9000, Value::Boolean(true)),
        ];
        let mut packed = Vec::new();
        for (column, value) in cells {
            value.pack(column, &mut packed);
        }
        assert_eq!(Row(&packed).collect::<Vec<_>>(), cells);
        assert!(cells.iter().all(|&(column, value)| Row(&packed).get(column) == Some(value)));
        assert_eq!(Row(&packed).get(1), None);
    }
}
