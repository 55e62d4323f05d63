//! A sheet's values as cells. Excel keeps every number as a float, and a date as a number.

use calamine::{Data, ExcelDateTime};

use crate::input::cell::{Cell, OwnedCell};
use crate::table::MAX_SAFE_INTEGER;

/// Converts a sheet's value to a cell. `format` is its number format, or is empty.
pub fn datum(data: Data, format: &str) -> OwnedCell<'static> {
    OwnedCell::Cell(match data {
        Data::Float(n) if n.fract() == 0.0 && n.abs() <= MAX_SAFE_INTEGER as f64 => {
            return datum(Data::Int(n as i64), format);
        }
        Data::Int(n) => {
            return padded(n, format).map_or(OwnedCell::Cell(Cell::Integer(n)), OwnedCell::Text);
        }
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            return OwnedCell::Text(text);
        }
        Data::DateTime(moment) => return OwnedCell::Text(iso(&moment)),
        Data::Error(error) => return OwnedCell::Untyped(error.to_string()),
        Data::Float(n) => Cell::Float(n),
        Data::Bool(yes) => Cell::Boolean(yes),
        Data::Empty => Cell::Empty,
    })
}

/// Zero-pads a code as a number format such as `00000` or `00000\-0000` displays it.
fn padded(number: i64, format: &str) -> Option<String> {
    let pattern = format.replace(['\\', '"'], "");
    let width = pattern.matches('0').count();
    let is_code = pattern.starts_with('0') && pattern.chars().all(|c| "0- ".contains(c));
    if number < 0 || width < 2 || !is_code {
        return None;
    }
    let digits = format!("{number:0width$}");
    let extra = &digits[..digits.len() - width];
    let mut digits = digits[digits.len() - width..].chars();
    let filled = pattern.chars().filter_map(|c| if c == '0' { digits.next() } else { Some(c) });
    Some(extra.chars().chain(filled).collect())
}

fn iso(date: &ExcelDateTime) -> String {
    let serial = date.as_f64();
    if date.is_duration() || !(1.0..3e6).contains(&serial) {
        let total = (serial * 86_400_000.0).round() as i64;
        let sign = if total < 0 { "-" } else { "" };
        let seconds = total.unsigned_abs() / 1000;
        let rest = fraction((total.unsigned_abs() % 1000) as u16);
        return format!(
            "{sign}{:02}:{:02}:{:02}{rest}",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60
        );
    }
    match date.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, 0) => format!("{year:04}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, milliseconds) => {
            let rest = fraction(milliseconds);
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}{rest}")
        }
    }
}

fn fraction(milliseconds: u16) -> String {
    if milliseconds == 0 { String::new() } else { format!(".{milliseconds:03}") }
}

#[cfg(test)]
mod tests {
    use calamine::ExcelDateTimeType;

    use super::*;

    #[test]
    fn a_time_keeps_its_milliseconds() {
        let at = |serial| iso(&ExcelDateTime::new(serial, ExcelDateTimeType::DateTime, false));
        assert_eq!(at(45_356.0 + 52_200.25 / 86_400.0), "2024-03-05T14:30:00.250");
        assert_eq!(at(45_356.0 + 52_199.999_9 / 86_400.0), "2024-03-05T14:30:00");
        assert_eq!(at(61.007 / 86_400.0), "00:01:01.007");
    }

    #[test]
    fn a_duration_keeps_its_sign() {
        for (minutes, text) in
            [(-30.0, "-00:30:00"), (-90.0, "-01:30:00"), (0.0, "00:00:00"), (1530.0, "25:30:00")]
        {
            let duration =
                ExcelDateTime::new(minutes / 1440.0, ExcelDateTimeType::TimeDelta, false);
            assert_eq!(iso(&duration), text);
        }
    }
}
