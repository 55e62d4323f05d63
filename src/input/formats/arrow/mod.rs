//! Arrow IPC files (Feather) and streams, with GeoArrow geometries.
//!
//! The `arrow` crates are slow to compile, and allocate whatever a
//! file's lengths ask for, so only the metadata is left to a crate.

mod array;
mod schema;
mod stream;

use std::ops::Range;
use std::sync::Arc;

use base64::Engine;
use polars_arrow_format::ipc::MessageHeaderRef;
use serde_json::Value;

use self::array::Array;
use self::schema::{ArrayType, Field, damaged};
use self::stream::Messages;
use super::columnar::{self, LogicalType};
use super::format::{Context, Format};
use crate::input::cell::{Cell, OwnedCell};
use crate::input::error::Fault;
use crate::input::place::Place;
use crate::input::record::{Block, Named, Names, Record, Table, Visitor};
use crate::input::source::Source;

pub(super) const FORMAT: Format<Source> = Format {
    name: schema::NAME,
    recognises: |head| head.starts_with(b"ARROW1") || head.starts_with(&[0xff; 4]),
    read,
};

const BLOCK_CELLS: usize = 1 << 17;

/// A top-level field, or a field inside a struct.
struct Column<'a> {
    name: String,
    field: &'a Field,
    /// The child indices that lead from the batch, through any structs, to this column.
    path: Vec<usize>,
}

struct Rows<'a> {
    /// The ordinary columns, which have one cell a row, and then the map columns.
    columns: [&'a [Column<'a>]; 2],
    batch: Arc<Array>,
    range: Range<usize>,
    /// The number of rows in earlier batches.
    before: u64,
}

fn read(source: Source, context: &mut Context) -> Result<String, Fault> {
    let is_file = source.head().starts_with(b"ARROW1");
    let mut messages = Messages::new(source.into_stream(), is_file);
    let metadata = messages.metadata()?.ok_or_else(damaged)?;
    let MessageHeaderRef::Schema(schema) = stream::header(&metadata)? else {
        return Err(damaged());
    };
    let (fields, mut all) = (schema::fields(schema)?, Vec::new());
    flatten(&fields, "", &[], &mut all);
    let (maps, columns): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|column| column.field.kind == ArrayType::Map);

    // GeoPandas describes its geometry as GeoParquet does.
    let geo: Value = schema::entry(schema.custom_metadata()?, "geo")
        .and_then(|json| serde_json::from_str(json).ok())
        .unwrap_or_default();
    let options = context.options;
    let stated = options.geometry.as_deref().or(geo["primary_column"].as_str());
    let is_position = |column: &&Column| {
        stated.map_or(column.field.geometry.is_some(), |name| column.name == name)
    };
    let position =
        columns.iter().find(is_position).filter(|_| options.lon.is_none() && options.lat.is_none());
    let crs = position.and_then(|column| {
        columnar::crs(&geo["columns"][&column.name])
            .or_else(|| columnar::crs(&column.field.geometry.as_ref()?.1))
    });
    let names = Names::Given(columns.iter().map(|column| column.name.clone()).collect());
    let table = Table {
        names,
        has_geometry: false,
        position: position.iter().map(|column| column.name.clone()).collect(),
        crs,
    };

    let (mut batch, mut start, mut before) = (Arc::new(Array::default()), 0, 0);
    let mut next = || {
        while start == batch.len {
            before += std::mem::take(&mut batch).len as u64;
            start = 0;
            let Some(next) =
                messages.batch(&fields).map_err(|fault| fault.at(Place::Row(before + 1)))?
            else {
                return Ok(None);
            };
            batch = Arc::new(next);
        }
        let range = start..batch.len.min(start + (BLOCK_CELLS / columns.len().max(1)).max(16));
        start = range.end;
        Ok::<_, Fault>(Some(Rows {
            columns: [&columns, &maps],
            batch: Arc::clone(&batch),
            range,
            before,
        }))
    };
    context.consumer.begin(table, &next()?.ok_or_else(Fault::no_rows)?)?;
    context.consumer.take_all(next)?;
    Ok(FORMAT.name.to_owned())
}

fn flatten<'a>(fields: &'a [Field], prefix: &str, path: &[usize], columns: &mut Vec<Column<'a>>) {
    for (place, field) in fields.iter().enumerate() {
        let (name, path) = (format!("{prefix}{}", field.name), [path, &[place]].concat());
        if field.kind == ArrayType::Struct && field.geometry.is_none() {
            flatten(&field.children, &format!("{name}."), &path, columns);
        } else {
            columns.push(Column { name, field, path });
        }
    }
}

/// The duration columns of an Arrow schema, given in Base64 as Parquet's metadata holds it.
pub fn durations(schema_in_base64: &str) -> Option<Vec<(String, LogicalType)>> {
    let message = base64::engine::general_purpose::STANDARD.decode(schema_in_base64).ok()?;
    let MessageHeaderRef::Schema(schema) = stream::header(message.get(8..)?).ok()? else {
        return None;
    };
    let (fields, mut columns) = (schema::fields(schema).ok()?, Vec::new());
    flatten(&fields, "", &[], &mut columns);
    let duration = |column: Column| match column.field.kind {
        ArrayType::Integer(_, meaning @ LogicalType::Duration(_)) => Some((column.name, meaning)),
        _ => None,
    };
    Some(columns.into_iter().filter_map(duration).collect())
}

impl Rows<'_> {
    /// Calls `read` with a column's array and the row's index in it, unless an enclosing struct is null.
    fn find<'s>(
        &'s self,
        column: &Column,
        row: usize,
        read: impl FnOnce(&'s Array, usize) -> Option<()>,
    ) -> Option<()> {
        let (mut array, mut i) = (&*self.batch, row);
        for &child in &column.path {
            let Some((parent, place)) = array.resolve(i)? else { return Some(()) };
            (array, i) = (parent.children.get(child)?, place);
        }
        read(array, i)
    }

    fn row<'s>(
        &'s self,
        row: usize,
        cells: &mut [OwnedCell<'s>],
        named: &mut Vec<Named<'s>>,
    ) -> Option<()> {
        for (column, cell) in self.columns[0].iter().zip(cells) {
            *cell = OwnedCell::Cell(Cell::Empty);
            self.find(column, row, |array, i| {
                array.datum(column.field, i).map(|datum| *cell = datum)
            })?;
        }
        named.clear();
        self.columns[1].iter().try_for_each(|map| {
            self.find(map, row, |array, i| {
                let Some((array, i)) = array.resolve(i)? else { return Some(()) };
                let arrays = &array.children.first()?.children;
                let fields = &map.field.children[0].children;
                for entry in array.entries(map.field, i)? {
                    let [key, value] = [0, 1].map(|i| arrays.get(i)?.datum(&fields[i], entry));
                    named.push((format!("{}.{}", map.name, key?.cell().to_text()).into(), value?));
                }
                Some(())
            })
        })
    }
}

impl Block for Rows<'_> {
    fn visit(&self, visitor: &mut dyn Visitor) -> Result<(), Fault> {
        let mut cells = vec![OwnedCell::Cell(Cell::Empty); self.columns[0].len()];
        let mut named = Vec::new();
        for row in self.range.clone() {
            let place = || Place::Row(self.before + row as u64 + 1);
            self.row(row, &mut cells, &mut named).ok_or_else(|| damaged().at(place()))?;
            visitor.record(Record {
                len: cells.len(),
                cell: &|i| cells[i].cell(),
                named: &named,
                ..Record::at(&place)
            })?;
        }
        Ok(())
    }
}
