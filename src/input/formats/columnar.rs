//! What Parquet and Arrow share: the meanings of their integers and bytes, and their geometries.

use chrono::DateTime;
use serde_json::Value;

use super::pandas::{Closed, Frequency};
use crate::input::cell::{Cell, OwnedCell};
use crate::input::error::Fault;
use crate::input::number;
use crate::input::position::Crs;

const NANOSECONDS: i64 = 1_000_000_000;

/// A column's logical type. Times and durations carry the number of their units in a second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogicalType {
    Plain,
    Unsigned,
    Decimal {
        scale: i32,
    },
    /// An integer of 128 bits, lowest byte first, as Polars writes one.
    WideInteger,
    /// A date, with the number of its units in a day.
    Date(i64),
    Time(i64),
    /// A timestamp with no time zone.
    LocalTime(i64),
    Instant(i64),
    Duration(i64),
    /// A span of the calendar, as pandas numbers them.
    Period(Frequency),
    /// A struct of a band's two ends, as `pandas.cut` makes.
    Band(Closed),
    /// Months, days and milliseconds.
    Interval,
    HalfFloat,
    Uuid,
    Text,
    Geometry,
}

impl LogicalType {
    #[inline]
    pub fn integer(self, n: i64) -> OwnedCell<'static> {
        let formatted = |seconds: i64, nanoseconds: i64, format: &str| {
            let time = DateTime::from_timestamp(seconds, nanoseconds as u32);
            let text = time.map(|time| time.format(format).to_string());
            OwnedCell::Text(text.unwrap_or_else(|| n.to_string()))
        };
        let stamp = |units: i64, format: &str| {
            formatted(n.div_euclid(units), n.rem_euclid(units) * (NANOSECONDS / units), format)
        };
        let infinity = || OwnedCell::Text(if n < 0 { "-infinity" } else { "infinity" }.to_owned());
        match self {
            Self::Unsigned if n < 0 => OwnedCell::Text((n as u64).to_string()),
            Self::Decimal { scale } => decimal(n, scale),
            // DuckDB and Postgres keep the ends of the type's range for infinity.
            Self::Date(1) if n.unsigned_abs() == i32::MAX as u64 => infinity(),
            Self::LocalTime(_) | Self::Instant(_) if n.unsigned_abs() == i64::MAX as u64 => {
                infinity()
            }
            Self::Date(units) => formatted(n.div_euclid(units).saturating_mul(86_400), 0, "%F"),
            Self::Time(units) => stamp(units, "%T%.f"),
            Self::LocalTime(units) => stamp(units, "%FT%T%.f"),
            Self::Instant(units) => stamp(units, "%FT%T%.fZ"),
            Self::Duration(units) => {
                OwnedCell::Text(period(0, 0, i128::from(n) * i128::from(NANOSECONDS / units)))
            }
            Self::Period(frequency) if let Some(text) = frequency.period(n) => {
                OwnedCell::Text(text)
            }
            _ => OwnedCell::Cell(Cell::Integer(n)),
        }
    }

    /// Decodes bytes of this type, or gives `None` if they are left as they are. Decimals are big-endian.
    #[inline]
    pub fn bytes(self, bytes: &[u8]) -> Option<OwnedCell<'static>> {
        Some(match (self, bytes.len()) {
            (Self::Decimal { scale }, 1..) => {
                let sign = bytes[0].cast_signed() >> 7;
                let (high, low) = bytes.split_at(bytes.len().saturating_sub(16));
                high.iter().all(|byte| byte.cast_signed() == sign).then_some(())?;
                decimal(
                    low.iter().fold(i128::from(sign), |n, &byte| n << 8 | i128::from(byte)),
                    scale,
                )
            }
            (Self::WideInteger, 16) => decimal(i128::from_le_bytes(*bytes.first_chunk()?), 0),
            (Self::Uuid, 16) => {
                let hex = Cell::Bytes(bytes).to_text();
                let groups = [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]];
                OwnedCell::Text(groups.join("-"))
            }
            (Self::HalfFloat, 2) => OwnedCell::Cell(Cell::Float(number::widen(
                half::f16::from_le_bytes([bytes[0], bytes[1]]).into(),
            ))),
            (Self::Interval, 12) => {
                let [months, days, milliseconds] =
                    [0, 1, 2].map(|i| i64::from(u32::from_le_bytes(bytes.as_chunks().0[i])));
                OwnedCell::Text(period(months, days, i128::from(milliseconds) * 1_000_000))
            }
            _ => return None,
        })
    }
}

pub fn decimal(units: impl std::fmt::Display, scale: i32) -> OwnedCell<'static> {
    match format!("{units}e{}", -i64::from(scale)).parse() {
        Ok(number) if scale != 0 => OwnedCell::Cell(Cell::Float(number)),
        _ => OwnedCell::Untyped(units.to_string()),
    }
}

/// Formats a duration in ISO 8601, as in `P1M2DT3.5S`.
pub fn period(months: i64, days: i64, nanoseconds: i128) -> String {
    let part =
        |count: i64, unit: char| if count == 0 { String::new() } else { format!("{count}{unit}") };
    let (sign, size) = (if nanoseconds < 0 { "-" } else { "" }, nanoseconds.abs());
    let seconds =
        format!("{}.{:09}", size / i128::from(NANOSECONDS), size % i128::from(NANOSECONDS));
    let seconds = seconds.trim_end_matches('0').trim_end_matches('.');
    format!("P{}{}T{sign}{seconds}S", part(months, 'M'), part(days, 'D'))
}

/// The GeoJSON geometry type for one of GeoArrow's native (coordinate list) encodings.
pub fn geometry_type(encoding: &str) -> Option<&'static str> {
    let types = ["Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon"];
    types.into_iter().find(|name| name.eq_ignore_ascii_case(encoding))
}

pub fn geometry(kind: &str, coordinates: impl std::fmt::Display) -> String {
    format!(r#"{{"type":"{kind}","coordinates":{coordinates}}}"#)
}

/// The coordinate system in a column's GeoParquet or GeoArrow metadata.
pub fn crs(about: &Value) -> Option<Result<Crs, Fault>> {
    about.get("crs").filter(|crs| !crs.is_null()).map(Crs::from_json)
}
