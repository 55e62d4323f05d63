//! Reads a range of rows of one Parquet column as cells.

use parquet::basic::{ConvertedType, LogicalType as ParquetType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;

use crate::input::cell::{Cell, Cells};
use crate::input::error::Fault;
use crate::input::formats::columnar::LogicalType;
use crate::input::{limits, number};

pub fn meaning(column: &ColumnDescriptor) -> LogicalType {
    let per_second = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => 1000,
        TimeUnit::MICROS => 1_000_000,
        TimeUnit::NANOS => 1_000_000_000,
    };
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(ParquetType::Timestamp(kind)), _) if kind.is_adjusted_to_u_t_c => {
            LogicalType::Instant(per_second(&kind.unit))
        }
        (Some(ParquetType::Timestamp(kind)), _) => LogicalType::LocalTime(per_second(&kind.unit)),
        (Some(ParquetType::Time(kind)), _) => LogicalType::Time(per_second(&kind.unit)),
        (Some(ParquetType::Uuid), _) => LogicalType::Uuid,
        (Some(ParquetType::Float16), _) => LogicalType::HalfFloat,
        (Some(ParquetType::Geometry(_) | ParquetType::Geography(_)), _) => LogicalType::Geometry,
        (_, ConvertedType::DECIMAL) => LogicalType::Decimal { scale: column.type_scale() },
        (_, ConvertedType::DATE) => LogicalType::Date(1),
        (_, ConvertedType::INTERVAL) => LogicalType::Interval,
        (_, ConvertedType::TIMESTAMP_MILLIS) => LogicalType::Instant(1000),
        (_, ConvertedType::TIMESTAMP_MICROS) => LogicalType::Instant(1_000_000),
        (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => LogicalType::Unsigned,
        (_, ConvertedType::UTF8 | ConvertedType::ENUM | ConvertedType::JSON) => LogicalType::Text,
        _ => LogicalType::Plain,
    }
}

/// Some rows of one column.
#[derive(Default)]
pub struct Leaf {
    /// A cell for each row or, in a list or a map, for each entry.
    pub cells: Cells,
    /// For a list or a map: the index of each row's first entry, followed by the number of entries;
    /// and each entry's definition and repetition levels.
    starts: Vec<usize>,
    levels: Vec<(i16, i16)>,
}

impl Leaf {
    pub fn read(
        reader: &mut ColumnReader,
        column: &ColumnDescriptor,
        meaning: LogicalType,
        rows: usize,
    ) -> Result<Self> {
        let shape = (column, rows);
        let integer = |n: i64, cells: &mut Cells| match meaning {
            LogicalType::Plain => cells.push(Cell::Integer(n)),
            _ => cells.push(meaning.integer(n).cell()),
        };
        // Bytes of no stated type are text if they can be, and do not begin as WKB does.
        let bytes = |bytes: &[u8], cells: &mut Cells| match (meaning.bytes(bytes), bytes) {
            (Some(datum), _) => cells.push(datum.cell()),
            (None, [0 | 1, ..]) if meaning != LogicalType::Text => cells.push(Cell::Bytes(bytes)),
            (None, _) => cells.push_unchecked(bytes),
        };
        match reader {
            ColumnReader::BoolColumnReader(r) => {
                typed(r, shape, |&yes, cells| cells.push(Cell::Boolean(yes)))
            }
            ColumnReader::Int32ColumnReader(r) if meaning == LogicalType::Unsigned => {
                typed(r, shape, |n, cells| integer(n.cast_unsigned().into(), cells))
            }
            ColumnReader::Int32ColumnReader(r) => {
                typed(r, shape, |&n, cells| integer(n.into(), cells))
            }
            ColumnReader::Int64ColumnReader(r) => typed(r, shape, |&n, cells| integer(n, cells)),
            ColumnReader::Int96ColumnReader(r) => typed(r, shape, |n, cells| {
                cells.push(LogicalType::LocalTime(1_000_000).integer(n.to_micros()).cell());
            }),
            ColumnReader::FloatColumnReader(r) => {
                typed(r, shape, |&n, cells| cells.push(Cell::Float(number::widen(n))))
            }
            ColumnReader::DoubleColumnReader(r) => {
                typed(r, shape, |&n, cells| cells.push(Cell::Float(n)))
            }
            ColumnReader::ByteArrayColumnReader(r) => {
                typed(r, shape, |value, cells| bytes(value.data(), cells))
            }
            ColumnReader::FixedLenByteArrayColumnReader(r) => {
                typed(r, shape, |value, cells| bytes(value.data(), cells))
            }
        }
    }

    pub fn entries(&self, row: usize) -> std::ops::Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    /// A row's nested lists as JSON, or `None` if they hold no value. `depths` has the definition level
    /// at which each nested list has an entry.
    pub fn json(
        &self,
        row: usize,
        depths: &[i16],
        value: impl Fn(usize) -> serde_json::Value,
    ) -> Option<String> {
        self.entries(row).find(|&entry| self.cells.get(entry) != Cell::Empty)?;
        let (mut json, mut open) = (String::new(), 0);
        for entry in self.entries(row) {
            let (defined, repeated) = self.levels[entry];
            let kept = open.min(repeated as usize);
            let reached = depths.partition_point(|&level| level <= defined);
            json.extend([
                &*"]".repeat(open - kept),
                if kept > 0 { "," } else { "" },
                &"[".repeat(reached.saturating_sub(kept)),
            ]);
            open = reached.max(kept);
            match depths.get(reached) {
                None => json += &value(entry).to_string(),
                Some(level) => json += if defined + 1 == *level { "[]" } else { "null" },
            }
        }
        Some(json + &"]".repeat(open))
    }
}

fn typed<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    (column, rows): (&ColumnDescriptor, usize),
    push: impl Fn(&T::T, &mut Cells),
) -> Result<Leaf> {
    let (mut defined, mut repeated, mut values) =
        (Vec::new(), Vec::new(), Vec::with_capacity(rows));
    let (read, _, entries) =
        reader.read_records(rows, Some(&mut defined), Some(&mut repeated), &mut values)?;
    let (mut values, full) = (values.iter(), column.max_def_level());
    let mut leaf = Leaf { cells: Cells::with_capacity(entries), ..Leaf::default() };
    for entry in 0..entries {
        match defined.get(entry).is_none_or(|&level| level == full).then(|| values.next()).flatten()
        {
            Some(value) => push(value, &mut leaf.cells),
            None => leaf.cells.push(Cell::Empty),
        }
        if leaf.cells.bytes() > limits::FEATURE_BYTES {
            return Err(ParquetError::General(Fault::too_compressed().to_string()));
        }
    }
    if column.max_rep_level() > 0 {
        leaf.starts = (0..entries).filter(|&i| repeated[i] == 0).chain([entries]).collect();
        leaf.levels = (0..entries).map(|i| (defined[i], repeated[i])).collect();
    }
    if read == rows && leaf.starts.len().checked_sub(1).unwrap_or(entries) == rows {
        Ok(leaf)
    } else {
        Err(ParquetError::EOF(format!("the column `{}` has too few rows", column.name())))
    }
}
