//! Types that the recipe gives to columns.

use super::field::Field;
use crate::input::error::Fault;
use crate::input::number::{self, Notation};
use crate::input::stated_type::StatedType;
use crate::table::{ColumnType, Value};
use crate::words::excerpt;

/// Converts a cell for a column whose type is forced to `kind`. `None` if the cell does not fit.
pub fn admit(kind: ColumnType, value: Value<'_>) -> Option<Value<'_>> {
    let is_number = |text| {
        [Notation::Point, Notation::Comma]
            .iter()
            .any(|&n| number::parse(text, n).is_some_and(|read| !read.is_ambiguous))
    };
    match (kind, value) {
        (ColumnType::String, _) => Some(value),
        (_, Value::Text(text)) if number::is_missing(text) => Some(value),
        (ColumnType::Boolean, _) => number::yes_or_no(value),
        (_, Value::Boolean(yes)) => Some(Value::Integer(yes.into())),
        (ColumnType::Integer, Value::Float(n)) if n.fract() == 0.0 => {
            Some(Value::Integer(n as i64))
        }
        (ColumnType::Float, Value::Integer(n)) => Some(Value::Float(n as f64)),
        (_, Value::Text(text)) if !is_number(text) => {
            // A forced numeric type allows losing leading zeros, or digits that a double cannot hold.
            let number = fast_float2::parse(text).ok().filter(|n: &f64| n.is_finite())?;
            admit(kind, Value::Float(number))
        }
        _ => Some(value),
    }
}

/// Gives a field its stated type. If that is a forced one, all of its cells have been through `admit`.
pub fn impose(stated: StatedType, field: &mut Field) -> Result<(), Fault> {
    let Some(kind) = stated.forced() else { return require_times("[types]", field) };
    let problem = match (kind, field.column.kind) {
        (ColumnType::Integer, ColumnType::Float) => Some("it holds fractions. Make it \"float\""),
        (ColumnType::Integer | ColumnType::Float, ColumnType::String)
            if field.odd_one.is_some() =>
        {
            Some(
                "its numbers mix decimal marks or units, or are past 2^53. Mend them, or make it \"string\"",
            )
        }
        _ => None,
    };
    if let Some(problem) = problem {
        let name = field.name().to_owned();
        return Err(Fault::UnfitColumn { flag: "[types]", name, problem: problem.to_owned() });
    }
    field.column.kind = kind;
    field.column.unit = field.column.unit.filter(|_| kind.is_numeric());
    field.column.range = field.column.range.filter(|_| kind.is_numeric());
    field.ambiguous &= kind.is_numeric();
    Ok(())
}

/// Fails, with the reason, unless the field that `flag` names holds times.
pub fn require_times(flag: &'static str, field: &Field) -> Result<(), Fault> {
    let problem = match field.time_doubts.first() {
        _ if field.column.times.is_some() => return Ok(()),
        Some(doubt) => doubt.to_string(),
        None if field.column.is_clock => {
            "it holds times of day with no date, which only HOUR in a filter takes. Name a column of dates".to_owned()
        }
        None => "its cells are not dates, years, or counts from 1970. Mend them, or name another column".to_owned(),
    };
    Err(Fault::UnfitColumn { flag, name: excerpt(field.name()), problem })
}
