//! Arrow IPC files (Feather) and streams, with GeoArrow geometries.

mod batches;
mod messages;
mod schema;
mod values;

use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_schema::Schema;
use base64::Engine;
use serde_json::Value;

use self::batches::{Batch, Batches};
use self::messages::{CONTINUATION, MAGIC, Messages};
pub use self::schema::columns;
use self::schema::{Column, Extension};
use self::values::{Slot, resolve};
use super::columnar;
use super::format::{Context, Format};
use crate::input::cell::{Cell, OwnedCell};
use crate::input::error::Fault;
use crate::input::place::Place;
use crate::input::record::{Block, Named, Names, Record, Table, Visitor};
use crate::input::source::Source;
use crate::input::{guard, limits};
use crate::time::Zone;
use crate::words::{self, excerpt};

pub(super) const FORMAT: Format<Source> = Format {
    name: schema::NAME,
    recognises: |head| head.starts_with(MAGIC) || head.starts_with(&CONTINUATION),
    read,
};

const BLOCK_CELLS: usize = 1 << 17;

struct Rows<'a> {
    /// The ordinary columns, which have one cell a row, and then the map columns.
    columns: [&'a [Column<'a>]; 2],
    batch: Arc<Batch>,
    range: Range<usize>,
    /// The number of rows in earlier batches.
    before: u64,
}

fn read(source: Source, context: &mut Context) -> Result<String, Fault> {
    let (messages, schema) = Messages::open(source)?;
    let schema = Arc::new(schema);
    let (maps, columns): (Vec<_>, Vec<_>) = columns(&schema).into_iter().partition(Column::is_map);
    offer_zone(&columns, context);
    let table = table(&schema, &columns, context);

    let mut batches = Batches::new(messages, Arc::clone(&schema));
    let (mut batch, mut start, mut before) = (Arc::new(Batch::default()), 0, 0);
    let mut next = || {
        while start == batch.len {
            before += std::mem::take(&mut batch).len as u64;
            start = 0;
            let Some(next) = batches.next().map_err(|fault| fault.at(Place::Row(before + 1)))?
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
    context.consumer.begin(table, &next()?.ok_or(Fault::NoRows)?)?;
    context.consumer.take_all(next)?;
    for (field, (fault, rows)) in batches.failures {
        let [name, rows] = [excerpt(schema.field(field).name()), words::count(rows, "row")];
        context.consumer.warn(format!("`{name}` is left out of {rows}, where {fault}"));
    }
    Ok(FORMAT.name.to_owned())
}

fn table(schema: &Schema, columns: &[Column], context: &mut Context) -> Table {
    // GeoPandas describes its geometry as GeoParquet does.
    let geo: Value = schema
        .metadata()
        .get("geo")
        .and_then(|json| serde_json::from_str(json).ok())
        .unwrap_or_default();
    let options = context.options;
    let geometries = || columns.iter().filter(|column| column.is_geometry());
    let position = match options.geometry.as_deref().or(geo["primary_column"].as_str()) {
        _ if options.lon.is_some() || options.lat.is_some() => None,
        Some(name) => columns.iter().find(|column| column.name == name),
        None => {
            geometries().find(|column| column.name == "geometry").or_else(|| geometries().next())
        }
    };
    if let Some(Column { name, .. }) =
        position.filter(|_| geometries().count() > 1 && options.geometry.is_none())
    {
        let others =
            words::list(geometries().map(|column| &*column.name).filter(|other| other != name));
        context
            .consumer
            .note(format!("there are other geometries too, which --geometry chooses: {others}"));
    }
    let crs = position.and_then(|column| {
        match (columnar::crs(&geo["columns"][&column.name]), &column.extension) {
            (None, Extension::Geometry(_, about)) => columnar::crs(about),
            (declared, _) => declared,
        }
    });
    Table {
        names: Names::Given(columns.iter().map(|column| column.name.clone()).collect()),
        has_geometry: false,
        keeps_spaces: false,
        position: position.iter().map(|column| column.name.clone()).collect(),
        crs,
    }
}

/// Tells the user of a column's own zone, which is not the map's unless they say so.
pub fn offer_zone(columns: &[Column], context: &mut Context) {
    let zoned = columns.iter().find_map(|column| {
        let zone = column.zone()?.parse().ok().filter(|&zone: &Zone| zone != Zone::UTC)?;
        Some((excerpt(&column.name), zone))
    });
    if let Some((name, zone)) = zoned.filter(|_| context.options.time_zone.is_none()) {
        context.consumer.note(format!(
            "`{name}` is in {zone}, but days and hours are counted in UTC. --time-zone {zone} counts them there"
        ));
    }
}

/// The schema that Parquet's metadata holds, after a continuation marker and a length.
pub fn schema_in_base64(text: &str) -> Option<Schema> {
    let message = base64::engine::general_purpose::STANDARD.decode(text).ok()?;
    messages::schema_in(message.get(8..)?).ok()
}

impl Rows<'_> {
    /// Where a column's value is in a row. `None` if a struct around it is null, or its array was not decoded.
    fn slot(&self, column: &Column, row: usize) -> Option<Slot<'_>> {
        let top = self.batch.arrays[column.path[0]].as_deref()?;
        column.path[1..].iter().try_fold((top, row), |slot, &child| {
            let (parent, i) = resolve(slot)?;
            Some((&**parent.as_struct_opt()?.column(child), i))
        })
    }

    /// Reads a row. `None` if it has a list that is too large.
    fn row<'s>(
        &'s self,
        row: usize,
        cells: &mut [OwnedCell<'s>],
        named: &mut Vec<Named<'s>>,
    ) -> Option<()> {
        for (column, cell) in self.columns[0].iter().zip(cells) {
            *cell = match self.slot(column, row) {
                Some(slot) => values::cell(slot, &column.extension)?,
                None => OwnedCell::Cell(Cell::Empty),
            };
        }
        named.clear();
        for column in self.columns[1] {
            let Some((array, i)) = self.slot(column, row).and_then(resolve) else { continue };
            let map = array.as_map();
            for entry in map.value_offsets()[i] as usize..map.value_offsets()[i + 1] as usize {
                let [key, value] = [map.keys(), map.values()]
                    .map(|part| values::cell((part, entry), &Extension::None));
                named.push((format!("{}.{}", column.name, key?.cell().to_text()).into(), value?));
            }
        }
        Some(())
    }
}

impl Block for Rows<'_> {
    fn visit(&self, visitor: &mut dyn Visitor) -> Result<(), Fault> {
        let mut cells = vec![OwnedCell::Cell(Cell::Empty); self.columns[0].len()];
        let mut named = Vec::new();
        for row in self.range.clone() {
            let place = || Place::Row(self.before + row as u64 + 1);
            match guard::contain(|| self.row(row, &mut cells, &mut named)) {
                Some(Some(())) => {}
                Some(None) => return Err(Fault::too_long("the row", limits::ROW_BYTES).at(place())),
                None => return Err(Fault::damaged(FORMAT.name).at(place())),
            }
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
