//! Rows as FlatGeobuf. It has no spatial index, which would have to come before the first feature.

use flatbuffers::FlatBufferBuilder;
use flatgeobuf::{
    Column, ColumnArgs, ColumnType as FgbType, Crs, CrsArgs, Feature, FeatureArgs, Geometry,
    GeometryArgs, GeometryType, Header, HeaderArgs,
};

use super::encoder::{Encoder, PIECE_BYTES};
use super::field::{Field, FieldType};
use crate::store::Fault;
use crate::table::{ColumnType, Value};
use crate::view::ListedRow;

const MAGIC: &[u8] = b"fgb\x03fgb\x00";

pub struct FlatGeobuf {
    fields: Vec<Field>,
    builder: FlatBufferBuilder<'static>,
    properties: Vec<u8>,
    bytes: Vec<u8>,
}

impl FlatGeobuf {
    pub fn new(name: &str, fields: Vec<Field>, rows: u64) -> Self {
        let mut builder = FlatBufferBuilder::new();
        let mut column = |field: &Field| {
            let type_ = match field.kind {
                FieldType::Plain(ColumnType::String) => FgbType::String,
                FieldType::Plain(ColumnType::Integer) => FgbType::Long,
                FieldType::Plain(ColumnType::Float) => FgbType::Double,
                FieldType::Plain(ColumnType::Boolean) => FgbType::Bool,
                FieldType::Time(..) => FgbType::DateTime,
            };
            let name = Some(builder.create_string(&field.name));
            Column::create(&mut builder, &ColumnArgs { name, type_, ..ColumnArgs::default() })
        };
        let columns: Vec<_> = fields.iter().map(&mut column).collect();
        let org = Some(builder.create_string("EPSG"));
        let header = HeaderArgs {
            name: Some(builder.create_string(name)),
            geometry_type: GeometryType::Point,
            columns: Some(builder.create_vector(&columns)),
            features_count: rows,
            index_node_size: 0,
            crs: Some(Crs::create(
                &mut builder,
                &CrsArgs { org, code: 4326, ..CrsArgs::default() },
            )),
            ..HeaderArgs::default()
        };
        let header = Header::create(&mut builder, &header);
        builder.finish_size_prefixed(header, None);
        let bytes = [MAGIC, builder.finished_data()].concat();
        Self { fields, builder, properties: Vec::new(), bytes }
    }
}

impl Encoder for FlatGeobuf {
    fn push(&mut self, row: ListedRow) {
        let Self { fields, builder, properties, bytes } = self;
        properties.clear();
        for (number, (field, cell)) in (0u16..).zip(fields.iter().zip(row.cells)) {
            let Some(cell) = *cell else { continue };
            properties.extend(number.to_le_bytes());
            let number = cell.number().unwrap_or(f64::NAN);
            match (field.kind, cell) {
                (FieldType::Plain(ColumnType::Integer), Value::Integer(whole)) => {
                    properties.extend(whole.to_le_bytes());
                }
                (FieldType::Plain(ColumnType::Integer), _) => {
                    properties.extend((number as i64).to_le_bytes());
                }
                (FieldType::Plain(ColumnType::Float), _) => properties.extend(number.to_le_bytes()),
                (FieldType::Plain(ColumnType::Boolean), _) => {
                    properties.push((number != 0.0).into());
                }
                _ => {
                    let text = field.iso(cell).map_or(cell.text(), Into::into);
                    properties.extend((text.len() as u32).to_le_bytes());
                    properties.extend_from_slice(text.as_bytes());
                }
            }
        }
        builder.reset();
        let xy = Some(builder.create_vector(&row.position.exact()));
        let geometry =
            Some(Geometry::create(builder, &GeometryArgs { xy, ..GeometryArgs::default() }));
        let properties = Some(builder.create_vector(properties));
        let feature =
            Feature::create(builder, &FeatureArgs { geometry, properties, columns: None });
        builder.finish_size_prefixed(feature, None);
        bytes.extend_from_slice(builder.finished_data());
    }

    fn is_full(&self) -> bool {
        self.bytes.len() >= PIECE_BYTES
    }

    fn take(&mut self, _: bool) -> Result<Vec<u8>, Fault> {
        Ok(self.bytes.split_off(0))
    }
}
