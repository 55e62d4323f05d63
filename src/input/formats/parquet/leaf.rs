//! A stretch of one Parquet column, and its values as cells.

use chrono::DateTime;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;

use crate::input::tabular::Cell;
use crate::input::{Fault, limits, number};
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

    #[inline]
    fn integer(self, n: i64, heap: &mut Vec<u8>) -> Datum {
        let mut stamp = |seconds, nanoseconds, format| {
            let time = DateTime::from_timestamp(seconds, nanoseconds);
            Datum::keep(
                time.map_or_else(|| n.to_string(), |time| time.format(format).to_string()),
                heap,
            )
        };
        match self {
            Self::Unsigned if n < 0 => Datum::keep((n as u64).to_string(), heap),
            Self::Decimal { scale } => decimal(n.into(), scale, heap),
            Self::Date => stamp(n.saturating_mul(86_400), 0, "%F"),
            Self::Time(units) | Self::Timestamp(units) => {
                let format = if self == Self::Time(units) { "%T%.f" } else { "%FT%T%.f" };
                stamp(
                    n.div_euclid(units),
                    (n.rem_euclid(units) * (1_000_000_000 / units)) as u32,
                    format,
                )
            }
            _ => Datum::Integer(n),
        }
    }

    #[inline]
    fn bytes(self, bytes: &ByteArray, heap: &mut Vec<u8>) -> Datum {
        match self {
            Self::Decimal { scale } if (1..=16).contains(&bytes.len()) => {
                let sign = i128::from(bytes.data()[0].cast_signed() >> 7);
                decimal(
                    bytes.data().iter().fold(sign, |n, &byte| n << 8 | i128::from(byte)),
                    scale,
                    heap,
                )
            }
            Self::Uuid if bytes.len() == 16 => {
                let hex = Cell::Bytes(bytes.data()).to_text();
                Datum::keep(
                    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-"),
                    heap,
                )
            }
            _ => Datum::keep(bytes, heap),
        }
    }
}

fn decimal(units: i128, scale: u32, heap: &mut Vec<u8>) -> Datum {
    let text = if scale == 0 { units.to_string() } else { format!("{units}e-{scale}") };
    match text.parse() {
        Ok(number) if scale > 0 => Datum::Float(number),
        _ => Datum::keep(text, heap),
    }
}

#[derive(Clone, Copy, Debug)]
enum Datum {
    Null,
    Boolean(bool),
    Integer(i64),
    Float(f64),
    /// In the leaf's heap. The crate's own strings count their references across threads, slowly.
    Bytes {
        start: usize,
        len: u32,
    },
}

impl Datum {
    #[inline]
    fn keep(bytes: impl AsRef<[u8]>, heap: &mut Vec<u8>) -> Self {
        let start = heap.len();
        heap.extend_from_slice(bytes.as_ref());
        Self::Bytes { start, len: (heap.len() - start) as u32 }
    }
}

/// Some rows of one column.
pub struct Leaf {
    /// One for each row; or, in a list or a map, for each entry.
    data: Vec<Datum>,
    heap: Vec<u8>,
    /// In a list or a map, where each row's entries start, and then their end.
    starts: Vec<usize>,
    meaning: Meaning,
}

impl Leaf {
    pub fn read(
        reader: &mut ColumnReader,
        column: &ColumnDescriptor,
        meaning: Meaning,
        rows: usize,
    ) -> Result<Self> {
        let shape = (column, meaning, rows);
        match reader {
            ColumnReader::BoolColumnReader(r) => typed(r, shape, |&yes, _| Datum::Boolean(yes)),
            ColumnReader::Int32ColumnReader(r) if meaning == Meaning::Unsigned => {
                typed(r, shape, |n, _| Datum::Integer(n.cast_unsigned().into()))
            }
            ColumnReader::Int32ColumnReader(r) => {
                typed(r, shape, |&n, heap| meaning.integer(n.into(), heap))
            }
            ColumnReader::Int64ColumnReader(r) => {
                typed(r, shape, |&n, heap| meaning.integer(n, heap))
            }
            ColumnReader::Int96ColumnReader(r) => typed(r, shape, |n, heap| {
                Meaning::Timestamp(1_000_000).integer(n.to_micros(), heap)
            }),
            ColumnReader::FloatColumnReader(r) => {
                typed(r, shape, |&n, _| Datum::Float(number::widen(n)))
            }
            ColumnReader::DoubleColumnReader(r) => typed(r, shape, |&n, _| Datum::Float(n)),
            ColumnReader::ByteArrayColumnReader(r) => {
                typed(r, shape, |bytes, heap| meaning.bytes(bytes, heap))
            }
            ColumnReader::FixedLenByteArrayColumnReader(r) => {
                typed(r, shape, |bytes, heap| meaning.bytes(bytes, heap))
            }
        }
    }

    pub fn is_nested(&self) -> bool {
        !self.starts.is_empty()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.data[..]) + self.heap.len()
    }

    /// Bytes that no type is given for are text if they can be, and do not begin as WKB does.
    #[inline]
    pub fn cell(&self, entry: usize) -> Cell<'_> {
        match self.data[entry] {
            Datum::Null => Cell::Empty,
            Datum::Boolean(yes) => Cell::Value(Value::Boolean(yes)),
            Datum::Integer(n) => Cell::Value(Value::Integer(n)),
            Datum::Float(n) => Cell::Value(Value::Float(n)),
            Datum::Bytes { start, len } => match &self.heap[start..][..len as usize] {
                all @ [0 | 1, ..] if self.meaning != Meaning::Text => Cell::Bytes(all),
                all => str::from_utf8(all)
                    .map_or(Cell::Bytes(all), |text| Cell::Value(Value::Text(text))),
            },
        }
    }

    pub fn entries(&self, row: usize) -> impl Iterator<Item = Cell<'_>> {
        (self.starts[row]..self.starts[row + 1]).map(|entry| self.cell(entry))
    }
}

fn typed<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    (column, meaning, rows): (&ColumnDescriptor, Meaning, usize),
    datum: impl Fn(&T::T, &mut Vec<u8>) -> Datum,
) -> Result<Leaf> {
    let (mut defined, mut repeated, mut values) =
        (Vec::new(), Vec::new(), Vec::with_capacity(rows));
    let (read, _, entries) =
        reader.read_records(rows, Some(&mut defined), Some(&mut repeated), &mut values)?;
    let (mut values, full) = (values.iter(), column.max_def_level());
    let mut leaf =
        Leaf { data: Vec::with_capacity(entries), heap: Vec::new(), starts: Vec::new(), meaning };
    for entry in 0..entries {
        let value =
            defined.get(entry).is_none_or(|&level| level == full).then(|| values.next()).flatten();
        leaf.data.push(value.map_or(Datum::Null, |value| datum(value, &mut leaf.heap)));
        if leaf.heap.len() > limits::FEATURE_BYTES {
            return Err(ParquetError::General(Fault::too_compressed().to_string()));
        }
    }
    if column.max_rep_level() > 0 {
        leaf.starts = (0..entries).filter(|&i| repeated[i] == 0).chain([entries]).collect();
    }
    if read == rows && leaf.starts.len().checked_sub(1).unwrap_or(entries) == rows {
        Ok(leaf)
    } else {
        Err(ParquetError::EOF(format!("the column `{}` has too few rows", column.name())))
    }
}
