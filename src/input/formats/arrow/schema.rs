//! The columns of an Arrow table, and what their metadata says of them.

use std::collections::HashMap;

use arrow_schema::{DataType, Field, Fields, Schema, TimeUnit};
use serde_json::Value;

use crate::input::error::Fault;
use crate::input::formats::columnar::LogicalType;
use crate::input::formats::pandas::{Closed, Frequency};
use crate::input::{guard, limits};

pub const NAME: &str = "Arrow";
/// The limit on a field name's bytes. Any number of fields can share one name, and each copies it.
const LONGEST_NAME: usize = 4096;
const WIDE_INTEGER: DataType = DataType::Decimal128(38, 0);

pub fn decode(encoded: Option<arrow_ipc::Schema>) -> Result<Schema, Fault> {
    let encoded = encoded.ok_or_else(|| Fault::damaged(NAME))?;
    if !encoded.endianness().equals_to_target_endianness() {
        return Err(Fault::unknown("Arrow with its highest bytes first"));
    }
    let mut unchecked: Vec<_> = encoded.fields().into_iter().flatten().collect();
    let mut count = 0;
    while let Some(field) = unchecked.pop() {
        count += 1;
        if count > limits::COLUMNS {
            return Err(Fault::too_many_columns());
        } else if field.name().is_some_and(|name| name.len() > LONGEST_NAME) {
            return Err(Fault::damaged(NAME));
        }
        unchecked.extend(field.children().into_iter().flatten());
    }
    let fields = encoded.fields().ok_or_else(|| Fault::damaged(NAME))?;
    let fields = guard::contain(|| fields.iter().map(decode_field).collect::<Fields>());
    let fields =
        fields.ok_or_else(|| Fault::unknown("Arrow with a type that is not Arrow's own"))?;
    let metadata = encoded.custom_metadata().into_iter().flatten();
    let metadata =
        metadata.filter_map(|entry| Some((entry.key()?.to_owned(), entry.value()?.to_owned())));
    Ok(Schema::new_with_metadata(fields, metadata.collect::<HashMap<_, _>>()))
}

/// Polars writes integers of 128 bits, which Arrow lacks. They are laid out as decimals with no fraction are.
fn decode_field(encoded: arrow_ipc::Field) -> Field {
    match encoded.type_as_int() {
        Some(int) if int.bitWidth() == 128 && int.is_signed() => {
            Field::new(encoded.name().unwrap_or_default(), WIDE_INTEGER, true)
        }
        _ => encoded.into(),
    }
}

/// A top-level field, or a field inside a struct.
pub struct Column<'a> {
    pub name: String,
    pub field: &'a Field,
    /// The child indices that lead from the batch, through any structs, to this column.
    pub path: Vec<usize>,
    pub extension: Extension,
}

/// What a field's values stand for, beyond their type.
#[derive(Clone, Default)]
pub enum Extension {
    #[default]
    None,
    /// The name of a GeoArrow encoding, and its metadata.
    Geometry(String, Value),
    Other(LogicalType),
}

impl Extension {
    pub fn of(field: &Field) -> Self {
        let Some(name) = field.extension_type_name() else { return Self::None };
        let about: Value = field
            .extension_type_metadata()
            .and_then(|json| serde_json::from_str(json).ok())
            .unwrap_or_default();
        let meaning = match name {
            _ if let Some(encoding) = name.strip_prefix("geoarrow.") => {
                return Self::Geometry(encoding.to_owned(), about);
            }
            "arrow.uuid" => Some(LogicalType::Uuid),
            "pandas.period" => {
                about["freq"].as_str().and_then(Frequency::parse).map(LogicalType::Period)
            }
            "pandas.interval" => about["closed"].as_str().map(Closed::parse).map(LogicalType::Band),
            _ => None,
        };
        meaning.map_or(Self::None, Self::Other)
    }
}

impl Column<'_> {
    /// The column's type, if it is one that Parquet has no word for.
    pub fn meaning(&self) -> Option<LogicalType> {
        match (&self.extension, values_of(self.field.data_type())) {
            (Extension::Other(meaning), _) => Some(*meaning),
            (_, DataType::Duration(unit)) => Some(LogicalType::Duration(per_second(*unit))),
            (_, kind) if *kind == WIDE_INTEGER => Some(LogicalType::WideInteger),
            _ => None,
        }
    }

    pub fn is_map(&self) -> bool {
        matches!(values_of(self.field.data_type()), DataType::Map(..))
    }

    pub fn is_geometry(&self) -> bool {
        matches!(self.extension, Extension::Geometry(..))
    }

    pub fn zone(&self) -> Option<&str> {
        match values_of(self.field.data_type()) {
            DataType::Timestamp(_, zone) => zone.as_deref(),
            _ => None,
        }
    }
}

/// The table's columns, with each struct flattened to dotted names.
pub fn columns(schema: &Schema) -> Vec<Column<'_>> {
    let mut columns = Vec::new();
    flatten(schema.fields(), "", &[], &mut columns);
    columns
}

fn flatten<'a>(fields: &'a Fields, prefix: &str, path: &[usize], columns: &mut Vec<Column<'a>>) {
    for (place, field) in fields.iter().enumerate() {
        let name = format!("{prefix}{}", field.name());
        let path = [path, &[place]].concat();
        match (values_of(field.data_type()), Extension::of(field)) {
            (DataType::Struct(children), Extension::None) => {
                flatten(children, &format!("{name}."), &path, columns);
            }
            (_, extension) => columns.push(Column { name, field, path, extension }),
        }
    }
}

/// The type of a field's values, under any dictionary or run-end encoding.
fn values_of(kind: &DataType) -> &DataType {
    match kind {
        DataType::Dictionary(_, values) => values_of(values),
        DataType::RunEndEncoded(_, values) => values_of(values.data_type()),
        plain => plain,
    }
}

pub fn per_second(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    }
}
