//! A stretch of one Parquet column, and its values as cells.

use chrono::DateTime;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;

use crate::input::table::Cell;
use crate::table::Value;

/// What the cells of a column stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Plain,
    Unsigned,
    Decimal {
        scale: u32,
    },
    Date,
    /// With so many units in a second.
    Time(i64),
    Timestamp(i64),
    Uuid,
    Text,
    Geometry,
}

impl Meaning {
    pub fn of(column: &ColumnDescriptor) -> Self {
        let per_second = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1000,
            TimeUnit::MICROS => 1_000_000,
            TimeUnit::NANOS => 1_000_000_000,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(kind)), _) => Self::Timestamp(per_second(&kind.unit)),
            (Some(LogicalType::Time(kind)), _) => Self::Time(per_second(&kind.unit)),
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (Some(LogicalType::Geometry(_) | LogicalType::Geography(_)), _) => Self::Geometry,
            (_, ConvertedType::DECIMAL) => {
                Self::Decimal { scale: column.type_scale().clamp(0, 38) as u32 }
            }
            (_, ConvertedType::DATE) => Self::Date,
            (_, ConvertedType::TIMESTAMP_MILLIS) => Self::Timestamp(1000),
            (_, ConvertedType::TIMESTAMP_MICROS) => Self::Timestamp(1_000_000),
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Self::Unsigned,
            (_, ConvertedType::UTF8 | ConvertedType::ENUM | ConvertedType::JSON) => Self::Text,
            _ => Self::Plain,
        }
    }

    fn integer(self, n: i64) -> Datum {
        let stamp = |seconds, nanoseconds, format| {
            let time = DateTime::from_timestamp(seconds, nanoseconds);
            Datum::Text(time.map_or_else(|| n.to_string(), |time| time.format(format).to_string()))
        };
        match self {
            Self::Unsigned if n < 0 => Datum::Text((n as u64).to_string()),
            Self::Decimal { scale } => decimal(n.into(), scale),
            Self::Date => stamp(n.saturating_mul(86_400), 0, "%F"),
            Self::Time(units) | Self::Timestamp(units) => {
                let format = if self == Self::Time(units) { "%T%.f" } else { "%FT%T%.f" };
                stamp(
                    n.div_euclid(units),
                    (n.rem_euclid(units) * (1_000_000_000 / units)) as u32,
                    format,
                )
            }
            _ => Datum::Value(Value::Integer(n)),
        }
    }

    fn bytes(self, bytes: ByteArray) -> Datum {
        match self {
            Self::Decimal { scale } if (1..=16).contains(&bytes.len()) => {
                let sign = i128::from(bytes.data()[0].cast_signed() >> 7);
                decimal(bytes.data().iter().fold(sign, |n, &byte| n << 8 | i128::from(byte)), scale)
            }
            Self::Uuid if bytes.len() == 16 => {
                let hex = Cell::Bytes(bytes.data()).to_text();
                Datum::Text(
                    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-"),
                )
            }
            _ => Datum::Bytes(bytes),
        }
    }
}

fn decimal(units: i128, scale: u32) -> Datum {
    let text = if scale == 0 { units.to_string() } else { format!("{units}e-{scale}") };
    match text.parse() {
        Ok(number) if scale > 0 => Datum::Value(Value::Float(number)),
        _ => Datum::Text(text),
    }
}

#[derive(Debug)]
pub enum Datum {
    Null,
    Value(Value<'static>),
    Text(String),
    Bytes(ByteArray),
}

impl Datum {
    /// Bytes that no type is given for are text if they can be.
    #[inline]
    pub fn cell(&self, meaning: Meaning) -> Cell<'_> {
        match self {
            Self::Null => Cell::Empty,
            Self::Value(value) => Cell::Value(*value),
            Self::Text(text) => Cell::Value(Value::Text(text)),
            Self::Bytes(bytes) => match bytes.data() {
                all if meaning == Meaning::Geometry
                    && all.first().is_some_and(|&order| order <= 1) =>
                {
                    Cell::Bytes(all)
                }
                all @ [0 | 1, ..] if meaning != Meaning::Text => Cell::Bytes(all),
                all => str::from_utf8(all)
                    .map_or(Cell::Bytes(all), |text| Cell::Value(Value::Text(text))),
            },
        }
    }

    pub fn len(&self) -> usize {
        size_of::<Self>() + if let Self::Bytes(bytes) = self { bytes.len() } else { 0 }
    }
}

/// Some rows of one column.
pub struct Leaf {
    /// One for each row; or, in a list or a map, for each entry.
    pub data: Vec<Datum>,
    /// In a list or a map, where each row's entries start, and then their end.
    pub starts: Vec<usize>,
}

impl Leaf {
    pub fn read(
        reader: &mut ColumnReader,
        column: &ColumnDescriptor,
        meaning: Meaning,
        rows: usize,
    ) -> Result<Self> {
        let float = |n: f64| Datum::Value(Value::Float(n));
        let shape = (column, rows);
        match reader {
            ColumnReader::BoolColumnReader(r) => {
                typed(r, shape, |yes| Datum::Value(Value::Boolean(yes)))
            }
            ColumnReader::Int32ColumnReader(r) if meaning == Meaning::Unsigned => {
                typed(r, shape, |n| meaning.integer(n.cast_unsigned().into()))
            }
            ColumnReader::Int32ColumnReader(r) => typed(r, shape, |n| meaning.integer(n.into())),
            ColumnReader::Int64ColumnReader(r) => typed(r, shape, |n| meaning.integer(n)),
            ColumnReader::Int96ColumnReader(r) => {
                typed(r, shape, |n| Meaning::Timestamp(1_000_000).integer(n.to_micros()))
            }
            ColumnReader::FloatColumnReader(r) => {
                typed(r, shape, |n| float(crate::input::number::widen(n)))
            }
            ColumnReader::DoubleColumnReader(r) => typed(r, shape, float),
            ColumnReader::ByteArrayColumnReader(r) => typed(r, shape, |bytes| meaning.bytes(bytes)),
            ColumnReader::FixedLenByteArrayColumnReader(r) => {
                typed(r, shape, |bytes| meaning.bytes(bytes.into()))
            }
        }
    }

    pub fn entries(&self, row: usize) -> &[Datum] {
        &self.data[self.starts[row]..self.starts[row + 1]]
    }
}

fn typed<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    (column, rows): (&ColumnDescriptor, usize),
    datum: impl Fn(T::T) -> Datum,
) -> Result<Leaf> {
    let (mut defined, mut repeated, mut values) = (Vec::new(), Vec::new(), Vec::new());
    let (read, _, entries) =
        reader.read_records(rows, Some(&mut defined), Some(&mut repeated), &mut values)?;
    let (mut values, full) = (values.into_iter(), column.max_def_level());
    let entry = |i: usize| {
        if full == 0 || defined[i] == full {
            values.next().map_or(Datum::Null, &datum)
        } else {
            Datum::Null
        }
    };
    let mut leaf = Leaf { data: (0..entries).map(entry).collect(), starts: Vec::new() };
    if column.max_rep_level() > 0 {
        leaf.starts = (0..entries).filter(|&i| repeated[i] == 0).chain([entries]).collect();
    }
    if read == rows && leaf.starts.len().checked_sub(1).unwrap_or(entries) == rows {
        Ok(leaf)
    } else {
        Err(ParquetError::EOF(format!("the column `{}` has too few rows", column.name())))
    }
}
