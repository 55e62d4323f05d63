//! An input column whose type is settled.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

use super::distinct::Distinct;
use crate::input::number::{self, Notation};
use crate::table::{Column, ColumnType, Value};
use crate::time::Doubt;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Field {
    #[serde(with = "crate::work::plain::json")]
    pub column: Column,
    /// The number of rows that have a value.
    pub filled: u64,
    /// How many different values there are: exactly up to a thousand, and roughly past that.
    pub distinct: u64,
    /// The mean length of the column's texts.
    pub mean_bytes: u64,
    /// Excerpts of a few of the column's distinct texts.
    pub examples: Vec<String>,
    /// Whether a mark that was taken to separate thousands could also be a decimal mark.
    pub ambiguous: bool,
    /// What is unsure about the column's times, or keeps it from holding times.
    pub time_doubts: Vec<Doubt>,
    /// Orders the columns as records have them, even where each record leaves some out.
    pub place: usize,
    /// A cell that keeps this column from being numeric.
    pub odd_one: Option<String>,
    /// The number of cells that did not fit the column's type, and the first such cell.
    pub misfits: Option<(u64, String)>,
    pub notation: Notation,
}

impl Field {
    /// The field of a column that the input lacks.
    pub fn with_no_values(column: &Column) -> Self {
        Self {
            column: Column { range: None, ..column.clone() },
            filled: 0,
            distinct: 0,
            mean_bytes: 0,
            examples: Vec::new(),
            ambiguous: false,
            time_doubts: Vec::new(),
            place: 0,
            odd_one: None,
            misfits: None,
            notation: Notation::Point,
        }
    }

    pub fn name(&self) -> &str {
        &self.column.name
    }

    /// Whether the column seems to give each of `points` points a whole number of its own.
    pub fn may_identify(&self, points: u64) -> bool {
        let is_whole = self.column.kind == ColumnType::Integer
            && self.column.range.is_some_and(|[least, _]| least >= 0.0);
        is_whole && self.filled >= points && Distinct::may_be_at_least(self.distinct, points)
    }

    /// Converts a cell to this column's type. `None` if the cell marks a missing value.
    #[inline]
    pub fn cast<'a>(&self, cell: Value<'a>, buffer: &'a mut String) -> Option<Value<'a>> {
        match (self.column.kind, cell) {
            (ColumnType::String, Value::Text(_)) => Some(cell),
            (ColumnType::String, _) => {
                buffer.clear();
                write!(buffer, "{cell}").ok()?;
                Some(Value::Text(buffer))
            }
            (ColumnType::Boolean, Value::Text(text)) => boolean(text).map(Value::Boolean),
            (ColumnType::Integer, Value::Text(text)) => self.number(text),
            (ColumnType::Float, Value::Text(text)) => self.number(text)?.number().map(Value::Float),
            (ColumnType::Float, _) => cell.number().map(Value::Float),
            (ColumnType::Integer | ColumnType::Boolean, _) => Some(cell),
        }
    }

    fn number(&self, text: &str) -> Option<Value<'static>> {
        let plain = number::plain_integer(text).map(Value::Integer);
        plain.or_else(|| Some(number::parse(text, self.notation)?.value))
    }
}

pub(super) fn boolean(text: &str) -> Option<bool> {
    let is = |word: &str| text.eq_ignore_ascii_case(word);
    (is("true") || is("false")).then(|| is("true"))
}
