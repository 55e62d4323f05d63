//! How each of Postgres's types is asked for, and how its binary form becomes a cell.

use tokio_postgres::types::{Kind, Type};

use crate::input::cell::{Cell, OwnedCell};
use crate::input::formats::LogicalType;
use crate::input::number;
use crate::table::ColumnType;

/// Postgres counts from 2000, which is this many days after 1970 began.
const EPOCH_DAYS: i64 = 10_957;
const MICROSECONDS: i64 = 1_000_000;

/// What the server sends for a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Boolean,
    Integer,
    Float,
    Date,
    /// Microseconds, of a local time or an instant.
    Timestamp(LogicalType),
    Text,
    /// A number of any size, as text.
    Decimal,
    /// Extended WKB.
    Geometry,
    Bytes,
}

impl Encoding {
    /// The encoding for a column of this type, and the SQL that gives `column` in it.
    pub fn of(kind: &Type, column: &str) -> (Self, String) {
        let encoding = match *kind {
            Type::BOOL => Self::Boolean,
            Type::INT2 | Type::INT4 | Type::INT8 => Self::Integer,
            Type::FLOAT4 | Type::FLOAT8 => Self::Float,
            Type::DATE => Self::Date,
            Type::TIMESTAMP => Self::Timestamp(LogicalType::LocalTime(MICROSECONDS)),
            Type::TIMESTAMPTZ => Self::Timestamp(LogicalType::Instant(MICROSECONDS)),
            Type::TEXT | Type::VARCHAR | Type::NAME => Self::Text,
            // The cast drops the padding.
            Type::BPCHAR => return (Self::Text, format!("{column}::text")),
            Type::BYTEA => Self::Bytes,
            Type::NUMERIC | Type::MONEY | Type::OID => {
                let number = if *kind == Type::MONEY { "::numeric" } else { "" };
                return (Self::Decimal, format!("{column}{number}::text"));
            }
            Type::POINT => {
                return (
                    Self::Text,
                    format!("'POINT(' || {column}[0] || ' ' || {column}[1] || ')'"),
                );
            }
            _ if ["geometry", "geography"].contains(&kind.name()) => Self::Geometry,
            _ if matches!(kind.kind(), Kind::Array(_) | Kind::Composite(_)) => {
                return (Self::Text, format!("to_json({column})::text"));
            }
            // As `psql` would print it, which a cast to text is not for every type.
            _ => return (Self::Text, format!("concat({column})")),
        };
        (encoding, column.to_owned())
    }

    /// The type that the column has in a store, unless its cells must decide that.
    pub fn column_type(self) -> Option<ColumnType> {
        match self {
            Self::Boolean => Some(ColumnType::Boolean),
            Self::Integer => Some(ColumnType::Integer),
            Self::Float | Self::Decimal => Some(ColumnType::Float),
            Self::Text | Self::Date | Self::Timestamp(_) => Some(ColumnType::String),
            Self::Geometry | Self::Bytes => None,
        }
    }

    /// `None` if the bytes are not of this encoding.
    #[inline]
    pub fn decode(self, bytes: &[u8]) -> Option<OwnedCell<'_>> {
        // The least and the greatest value stand for infinity, which the other formats write as plus or minus one value.
        let since_1970 = |n: i64, most: i64, epoch: i64| {
            if n.unsigned_abs() >= most.unsigned_abs() {
                most * n.signum()
            } else {
                n.saturating_add(epoch)
            }
        };
        Some(OwnedCell::Cell(match self {
            Self::Boolean => Cell::Boolean(integer(bytes)? != 0),
            Self::Integer => Cell::Integer(integer(bytes)?),
            Self::Float => Cell::Float(match bytes.try_into() {
                Ok(single) => number::widen(f32::from_be_bytes(single)),
                Err(_) => f64::from_be_bytes(bytes.try_into().ok()?),
            }),
            Self::Date => {
                let days = since_1970(integer(bytes)?, i32::MAX.into(), EPOCH_DAYS);
                return Some(LogicalType::Date(1).integer(days));
            }
            Self::Timestamp(meaning) => {
                let epoch = EPOCH_DAYS * 86_400 * MICROSECONDS;
                return Some(meaning.integer(since_1970(integer(bytes)?, i64::MAX, epoch)));
            }
            Self::Text => Cell::of_utf_8(bytes)?,
            Self::Decimal => Cell::Untyped(str::from_utf8(bytes).ok()?),
            Self::Geometry | Self::Bytes => Cell::Bytes(bytes),
        }))
    }
}

/// A signed integer of one to eight bytes, highest first.
#[inline]
pub fn integer(bytes: &[u8]) -> Option<i64> {
    let (first, rest) = bytes.split_first().filter(|_| bytes.len() <= 8)?;
    Some(rest.iter().fold(first.cast_signed().into(), |n: i64, &byte| n << 8 | i64::from(byte)))
}
