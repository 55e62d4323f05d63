//! Rows as GeoParquet. The position is there twice: as two numbers, and as a geometry for GIS programs.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::data_type::{
    BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type,
};
use parquet::errors::Result;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;
use serde_json::json;

use super::encoder::Encoder;
use super::field::{self, Field, FieldType};
use crate::store::Fault;
use crate::table::{ColumnType, Value};
use crate::time::{DAY, TimeType};
use crate::view::ListedRow;

/// A row group ends with the row that takes its cells past this many bytes in memory.
const GROUP_BYTES: usize = 8 << 20;
/// A little-endian point in WKB begins so.
const WKB_POINT: [u8; 5] = [1, 1, 0, 0, 0];

pub struct Parquet {
    writer: SerializedFileWriter<Vec<u8>>,
    /// The longitude, the latitude, the attributes, and the geometry.
    columns: Vec<Cells>,
    bytes: usize,
}

/// One column of a row group.
struct Cells {
    kind: FieldType,
    /// 1 for each row that has a value, and 0 for the others.
    levels: Vec<i16>,
    /// A word for each value: an integer, the bits of a float, or the end of a text in `text`.
    words: Vec<i64>,
    text: Vec<u8>,
}

impl Parquet {
    pub fn new(fields: &[Field]) -> Result<Self> {
        let names = field::names(fields);
        let (position, geometry) = (field::position_names(&names), field::geometry_name(&names));
        let plain = |name, kind| (name, FieldType::Plain(kind));
        let all: Vec<_> = (position.iter().map(|name| plain(name, ColumnType::Float)))
            .chain(fields.iter().map(|field| (&field.name, field.kind)))
            .chain([plain(&geometry, ColumnType::String)])
            .collect();
        let column = |&(name, kind): &(&String, FieldType)| {
            let (physical, logical) = types(kind);
            let built = Type::primitive_type_builder(name, physical)
                .with_repetition(Repetition::OPTIONAL)
                .with_logical_type(logical.filter(|_| *name != geometry))
                .build();
            built.map(Arc::new)
        };
        let columns = all.iter().map(column).collect::<Result<_>>()?;
        let schema = Type::group_type_builder("rows").with_fields(columns).build()?;
        let about = json!({ "encoding": "WKB", "geometry_types": ["Point"] });
        let geo = json!({ "version": "1.1.0", "primary_column": geometry, "columns": { &geometry: about } });
        // Indexes of pages would be held until the file ends.
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_offset_index_disabled(true)
            .set_column_dictionary_enabled(geometry.clone().into(), false)
            .set_key_value_metadata(Some(vec![KeyValue::new("geo".to_owned(), geo.to_string())]));
        let writer =
            SerializedFileWriter::new(Vec::new(), schema.into(), properties.build().into())?;
        let cells = |&(_, kind): &(_, _)| Cells {
            kind,
            levels: Vec::new(),
            words: Vec::new(),
            text: Vec::new(),
        };
        Ok(Self { writer, columns: all.iter().map(cells).collect(), bytes: 0 })
    }

    fn flush(&mut self, is_last: bool) -> Result<Vec<u8>> {
        if std::mem::take(&mut self.bytes) > 0 {
            let mut group = self.writer.next_row_group()?;
            let mut columns = self.columns.iter_mut();
            while let Some(cells) = columns.next()
                && let Some(mut column) = group.next_column()?
            {
                cells.drain_into(&mut column)?;
                column.close()?;
            }
            group.close()?;
        }
        if is_last {
            self.writer.finish()?;
        }
        // The writer counts its own bytes, so those that it has passed on can be taken away.
        Ok(std::mem::take(self.writer.inner_mut()))
    }
}

fn types(kind: FieldType) -> (Physical, Option<LogicalType>) {
    match kind {
        FieldType::Plain(ColumnType::String) => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        FieldType::Plain(ColumnType::Integer) => (Physical::INT64, None),
        FieldType::Plain(ColumnType::Float) => (Physical::DOUBLE, None),
        FieldType::Plain(ColumnType::Boolean) => (Physical::BOOLEAN, None),
        FieldType::Time(TimeType::Date, _) => (Physical::INT32, Some(LogicalType::Date)),
        FieldType::Time(time, _) => {
            let logical = LogicalType::timestamp(time == TimeType::Instant, TimeUnit::MICROS);
            (Physical::INT64, Some(logical))
        }
    }
}

impl Cells {
    /// Adds a cell, and returns the memory that it takes.
    fn push(&mut self, cell: Option<Value>) -> usize {
        let text_before = self.text.len();
        let word = cell.and_then(|cell| match (self.kind, cell) {
            (FieldType::Plain(ColumnType::String), _) => {
                self.text.extend_from_slice(cell.text().as_bytes());
                Some(self.text.len() as i64)
            }
            (FieldType::Plain(ColumnType::Float), _) => Some(cell.number()?.to_bits() as i64),
            (FieldType::Plain(_), Value::Integer(whole)) => Some(whole),
            (FieldType::Plain(_), _) => Some(cell.number()? as i64),
            (FieldType::Time(time, format), _) => {
                let instant = cell.instant(format)?;
                let rounded = match time {
                    TimeType::Date => (format.zone.to_local(instant) / DAY).floor(),
                    TimeType::Local => (format.zone.to_local(instant) * 1e6).round(),
                    TimeType::Instant => (instant * 1e6).round(),
                };
                Some(rounded as i64)
            }
        });
        self.push_word(word) + self.text.len() - text_before
    }

    fn push_word(&mut self, word: Option<i64>) -> usize {
        self.levels.push(word.is_some().into());
        self.words.extend(word);
        size_of::<i16>() + word.map_or(0, |word| size_of_val(&word))
    }

    fn drain_into(&mut self, column: &mut SerializedColumnWriter) -> Result<()> {
        let (text, mut start) = (Bytes::from(std::mem::take(&mut self.text)), 0);
        match types(self.kind).0 {
            Physical::BYTE_ARRAY => self.write::<ByteArrayType>(column, |end| {
                ByteArray::from(
                    text.slice(std::mem::replace(&mut start, end as usize)..end as usize),
                )
            }),
            Physical::DOUBLE => {
                self.write::<DoubleType>(column, |bits| f64::from_bits(bits as u64))
            }
            Physical::BOOLEAN => self.write::<BoolType>(column, |word| word != 0),
            Physical::INT32 => self.write::<Int32Type>(column, |word| word as i32),
            _ => self.write::<Int64Type>(column, |word| word),
        }
    }

    fn write<T: DataType>(
        &mut self,
        column: &mut SerializedColumnWriter,
        convert: impl FnMut(i64) -> T::T,
    ) -> Result<()> {
        let values: Vec<_> = self.words.drain(..).map(convert).collect();
        let levels = std::mem::take(&mut self.levels);
        column.typed::<T>().write_batch(&values, Some(&levels), None).map(drop)
    }
}

impl Encoder for Parquet {
    fn push(&mut self, row: ListedRow) {
        let [others @ .., geometry] = &mut self.columns[..] else { return };
        let position = row.position.exact();
        let numbers = position.map(|degrees| Some(Value::Float(degrees)));
        for (cells, &cell) in others.iter_mut().zip(numbers.iter().chain(row.cells)) {
            self.bytes += cells.push(cell);
        }
        geometry.text.extend(WKB_POINT);
        geometry.text.extend(position.map(f64::to_le_bytes).as_flattened());
        self.bytes += WKB_POINT.len() + size_of_val(&position);
        self.bytes += geometry.push_word(Some(geometry.text.len() as i64));
    }

    fn is_full(&self) -> bool {
        self.bytes >= GROUP_BYTES
    }

    fn take(&mut self, is_last: bool) -> std::result::Result<Vec<u8>, Fault> {
        self.flush(is_last).map_err(Fault::write)
    }
}
