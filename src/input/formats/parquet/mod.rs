//! Parquet and GeoParquet. Structs and maps flatten to dotted names, and a list becomes JSON text.

mod geo;
mod leaf;
mod pages;

use std::fs::File;

use parquet::basic::ConvertedType;
use parquet::column::reader::{ColumnReader, get_column_reader};
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::{ColumnDescPtr, SchemaDescriptor};

use self::geo::Declared;
use self::leaf::{Leaf, Meaning};
use self::pages::{Checked, Pages};
use super::{Account, Format};
use crate::input::batch::Batch;
use crate::input::columns::Header;
use crate::input::intake::Intake;
use crate::input::source::Source;
use crate::input::tabular::{Cell, PREVIEW_ROWS, Tabular};
use crate::input::{Fault, Options, Place, guard, limits};
use crate::table::Value;

pub(super) const FORMAT: Format<Source> =
    Format { name: "Parquet", recognises: |head| head.starts_with(b"PAR1"), read };

/// One column of the table.
struct Column {
    name: String,
    leaf: usize,
    meaning: Meaning,
    /// For a map, `leaf` has the keys and the next leaf their values.
    is_map: bool,
}

struct Block {
    rows_before: u64,
    rows: usize,
    leaves: Vec<Leaf>,
}

fn read(source: Source, intake: &mut Intake) -> Result<Account, Fault> {
    let on_disk = source.into_file()?;
    let checked = Checked::new(File::open(&on_disk.path).map_err(Fault::Open)?)?;
    let file = guard::parse(FORMAT.name, || SerializedFileReader::new(checked))?;
    let metadata = file.metadata().file_metadata();
    let schema = metadata.schema_descr();
    if schema.num_columns() > limits::COLUMNS {
        return Err(Fault::too_many_columns());
    }
    let declared = Declared::read(metadata, intake.options)?;
    let leaves = schema.columns().iter().map(|leaf| {
        let is_geometry = declared.geometries.contains(&leaf.path().string());
        (leaf.clone(), if is_geometry { Meaning::Geometry } else { Meaning::of(leaf) })
    });
    let mut reader = Reader {
        file: &file,
        leaves: leaves.collect(),
        group: 0,
        open: Vec::new(),
        left: 0,
        rows: 0,
        stride: PREVIEW_ROWS,
    };
    let mut columns = columns(schema, &reader.leaves);
    columns.retain(|column| !declared.covers(&column.name));

    let first = reader.next()?.ok_or_else(|| Fault::NoPoints("there are no rows".to_owned()))?;
    let cells = |row| -> Vec<String> {
        columns
            .iter()
            .map(|column| first.cell(column, row, &first.list(column, row)).to_text())
            .collect()
    };
    let preview: Vec<_> = (0..first.rows).map(cells).collect();
    let options = Options {
        geometry: declared.column,
        lon: declared.axes[0].clone(),
        lat: declared.axes[1].clone(),
        ..intake.options.clone()
    };
    let table =
        Tabular::new(Header::new(columns.iter().map(|column| &*column.name)), &preview, &options)?;
    table.declare(intake, declared.crs)?;

    let mut first = Some(first);
    let next = || first.take().map_or_else(|| reader.next(), |block| Ok(Some(block)));
    intake.consume(next, |block, batch| block.parse(&columns, &table, batch))?;
    if i64::try_from(reader.rows) != Ok(metadata.num_rows()) {
        return Err(Fault::malformed(
            FORMAT.name,
            format_args!("it promises {} rows but has {}", metadata.num_rows(), reader.rows),
        ));
    }
    Ok(table.account(
        if declared.geometries.is_empty() { FORMAT.name } else { "GeoParquet" }.to_owned(),
        0,
    ))
}

fn columns(schema: &SchemaDescriptor, leaves: &[(ColumnDescPtr, Meaning)]) -> Vec<Column> {
    let mut columns: Vec<Column> = Vec::new();
    for (leaf, (descriptor, meaning)) in leaves.iter().enumerate() {
        let parts = descriptor.path().parts();
        let is_list = descriptor.max_rep_level() > 0;
        let is_wrapping = |part: &&str| {
            is_list && matches!(*part, "list" | "element" | "item" | "array" | "key_value")
        };
        let name =
            parts.iter().enumerate().filter(|(i, part)| *i == 0 || !is_wrapping(&part.as_str()));
        let name = name.map(|(_, part)| part.as_str()).collect::<Vec<_>>().join(".");
        let is_map = schema.get_column_root(leaf).get_basic_info().converted_type()
            == ConvertedType::MAP
            || parts.iter().any(|part| part == "key_value");
        let keys = columns.last_mut().filter(|last| {
            let is_pair = name
                .strip_suffix(".value")
                .is_some_and(|map| last.name.strip_suffix(".key") == Some(map));
            is_map
                && is_pair
                && descriptor.max_rep_level() == 1
                && leaves[last.leaf].0.max_rep_level() == 1
        });
        match keys {
            Some(keys) => {
                keys.name.truncate(keys.name.len() - ".key".len());
                keys.is_map = true;
            }
            None => columns.push(Column { name, leaf, meaning: *meaning, is_map: false }),
        }
    }
    columns
}

struct Reader<'a> {
    file: &'a SerializedFileReader<Checked>,
    leaves: Vec<(ColumnDescPtr, Meaning)>,
    /// The next row group, and what is left of the one that is open.
    group: usize,
    open: Vec<ColumnReader>,
    left: usize,
    rows: u64,
    /// The rows in the next block, which follows the size of those so far.
    stride: usize,
}

impl Reader<'_> {
    fn next(&mut self) -> Result<Option<Block>, Fault> {
        let place = Place::Row(self.rows + 1);
        guard::parse(FORMAT.name, || self.read_block()).map_err(|fault| fault.at(place))
    }

    fn read_block(&mut self) -> Result<Option<Block>, ParquetError> {
        while self.left == 0 {
            if self.group == self.file.num_row_groups() || self.leaves.is_empty() {
                return Ok(None);
            }
            let group = self.file.get_row_group(self.group)?;
            let open = |(i, (leaf, _)): (usize, &(ColumnDescPtr, _))| {
                Ok(get_column_reader(
                    leaf.clone(),
                    Box::new(Pages(group.get_column_page_reader(i)?)),
                ))
            };
            self.open =
                self.leaves.iter().enumerate().map(open).collect::<Result<_, ParquetError>>()?;
            (self.left, self.group) = (group.metadata().num_rows().try_into()?, self.group + 1);
        }
        let rows = self.left.min(self.stride);
        let read = |(reader, (leaf, meaning)): (_, &(ColumnDescPtr, _))| {
            Leaf::read(reader, leaf, *meaning, rows)
        };
        let leaves: Vec<Leaf> =
            self.open.iter_mut().zip(&self.leaves).map(read).collect::<Result<_, _>>()?;
        let bytes: usize = leaves.iter().map(Leaf::bytes).sum();
        self.stride = (2 * limits::BLOCK_BYTES * rows / bytes.max(1)).max(16);
        self.left -= rows;
        self.rows += rows as u64;
        Ok(Some(Block { rows_before: self.rows - rows as u64, rows, leaves }))
    }
}

impl Block {
    /// A list's entries as JSON. Empty for any other column, and for an empty list.
    fn list(&self, column: &Column, row: usize) -> String {
        let leaf = &self.leaves[column.leaf];
        if !leaf.is_nested() || column.is_map {
            return String::new();
        }
        let value = |cell| if let Cell::Value(value) = cell { Some(value) } else { None };
        let values: Vec<_> = leaf.entries(row).map(value).collect();
        if values.iter().any(Option::is_some) {
            serde_json::json!(values).to_string()
        } else {
            String::new()
        }
    }

    #[inline]
    fn cell<'a>(&'a self, column: &Column, row: usize, list: &'a str) -> Cell<'a> {
        let leaf = &self.leaves[column.leaf];
        if leaf.is_nested() { Cell::Value(Value::Text(list)) } else { leaf.cell(row) }
    }

    fn parse(&self, columns: &[Column], table: &Tabular, batch: &mut Batch) -> Result<(), Fault> {
        let is_attribute =
            |i: usize| table.is_attribute(i) && columns[i].meaning != Meaning::Geometry;
        let number = |i: usize| {
            (is_attribute(i) && !columns[i].is_map).then(|| batch.column(&table.names[i]))
        };
        let attributes: Vec<_> =
            (0..columns.len()).map(number).map(Option::transpose).collect::<Result<_, _>>()?;
        let nested: Vec<usize> =
            (0..columns.len()).filter(|&i| self.leaves[columns[i].leaf].is_nested()).collect();
        let mut lists = vec![String::new(); columns.len()];
        for row in 0..self.rows {
            for &i in &nested {
                lists[i] = self.list(&columns[i], row);
            }
            let cell = |i: usize| self.cell(&columns[i], row, &lists[i]);
            let location = batch.locate(table.locator(), cell);
            batch.row(
                location,
                || Place::Row(self.rows_before + row as u64 + 1),
                |batch| {
                    batch.cells(&attributes, cell);
                    nested.iter().try_for_each(|&i| self.map(&columns[i], row, batch))
                },
            )?;
        }
        Ok(())
    }

    /// Adds a map's entries, if the column is a map.
    fn map(&self, column: &Column, row: usize, batch: &mut Batch) -> Result<(), Fault> {
        if !column.is_map {
            return Ok(());
        }
        let [keys, values] = [0, 1].map(|i| self.leaves[column.leaf + i].entries(row));
        for entry in keys.zip(values) {
            if let (Cell::Value(key), Cell::Value(value)) = entry {
                let number = batch.column(&format!("{}.{key}", column.name))?;
                batch.cell(number, value);
            }
        }
        Ok(())
    }
}
