//! A column of a store that new rows are to join, and whose type their cells must fit.

use super::number::{self, Notation};
use crate::table::{Column, ColumnType, MAX_SAFE_INTEGER, Value};
use crate::time;

#[derive(Clone, Debug)]
pub struct ExpectedColumn {
    pub column: Column,
    /// How the column's numbers are written.
    pub notation: Notation,
}

impl ExpectedColumn {
    /// Gives a cell the column's type, or `None` if it marks a missing value. The error says what the column
    /// holds, in words.
    pub fn fit<'a>(&self, cell: Value<'a>) -> Result<Option<Value<'a>>, &'static str> {
        let Column { kind, times, .. } = self.column;
        let is_missing = matches!(cell, Value::Text(text) if number::is_missing(text));
        let value = match kind {
            ColumnType::String => cell,
            _ if is_missing => return Ok(None),
            ColumnType::Boolean => number::yes_or_no(cell).ok_or("true or false")?,
            ColumnType::Float => Value::Float(self.number(cell).ok_or("numbers")?),
            ColumnType::Integer => {
                let is_whole = |n: &f64| n.fract() == 0.0 && n.abs() < MAX_SAFE_INTEGER as f64;
                Value::Integer(self.number(cell).filter(is_whole).ok_or("whole numbers")? as i64)
            }
        };
        // A column with no exact type has other cells than times already.
        let format = times.filter(|times| times.exact.is_some()).map(|times| times.format);
        let is_stray = |format| value.instant(format).is_none() && !time::is_none(&value.text());
        if !is_missing && format.is_some_and(is_stray) { Err("times") } else { Ok(Some(value)) }
    }

    fn number(&self, cell: Value) -> Option<f64> {
        match cell {
            Value::Text(text) => {
                let read = number::parse(text, self.notation)?;
                let is_code = read.is_ambiguous && self.column.kind == ColumnType::Integer;
                let has_other_unit = read.unit.is_some() && read.unit != self.column.unit;
                read.value.number().filter(|_| !is_code && !has_other_unit)
            }
            Value::Boolean(_) => None,
            Value::Integer(_) | Value::Float(_) => cell.number(),
        }
    }
}
