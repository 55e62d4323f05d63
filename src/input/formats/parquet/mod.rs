//! Parquet and GeoParquet. Structs and maps flatten to dotted names, and a list becomes JSON text.

mod columns;
mod geo;
mod leaf;
mod pages;
mod reader;

use std::ops::Range;
use std::path::Path;

use foldhash::HashMap;
use parquet::column::reader::{ColumnReader, get_column_reader};
use parquet::errors::ParquetError;
use parquet::file::metadata::ParquetMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescPtr;
use serde_json::json;

use self::columns::{Column, LeafType};
use self::geo::GeoMetadata;
use self::leaf::Leaf;
use self::pages::{CheckedFile, Pages};
use super::arrow;
use super::columnar::{self, LogicalType};
use super::format::{Context, Format};
use crate::input::cell::{Cell, OwnedCell};
use crate::input::error::Fault;
use crate::input::layout::PREVIEW_ROWS;
use crate::input::piece::Piece;
use crate::input::place::Place;
use crate::input::record::{Block, Named, Names, Record, Table, Visitor};
use crate::input::source::Source;
use crate::input::{guard, limits};

pub(super) const FORMAT: Format<Source> =
    Format { name: "Parquet", recognises: |head| head.starts_with(b"PAR1"), read };

struct Rows<'a> {
    /// The ordinary columns, which have one cell a row, and then the map columns.
    columns: [&'a [Column]; 2],
    before: u64,
    count: usize,
    leaves: Vec<Leaf>,
}

fn read(source: Source, context: &mut Context) -> Result<String, Fault> {
    let piece = source.piece.clone();
    let checked = CheckedFile::new(source)?;
    let file = guard::parse(FORMAT.name, || SerializedFileReader::new(checked))?;
    let metadata = file.metadata().file_metadata();
    let schema = metadata.schema_descr();
    if schema.num_columns() > limits::COLUMNS {
        return Err(Fault::too_many_columns());
    }
    let declared = GeoMetadata::read(metadata, context.options)?;
    // Parquet has no durations, periods, bands or zones, but the Arrow schema in its metadata tells of them.
    let mut entries = metadata.key_value_metadata().into_iter().flatten();
    let encoded = entries.find(|entry| entry.key == "ARROW:schema");
    let arrow_schema = encoded.and_then(|entry| arrow::schema_in_base64(entry.value.as_deref()?));
    let described = arrow_schema.as_ref().map(arrow::columns).unwrap_or_default();
    arrow::offer_zone(&described, context);
    let meanings: HashMap<_, _> =
        described.iter().filter_map(|column| Some((&*column.name, column.meaning()?))).collect();
    let leaves = schema.columns().iter().map(|leaf| {
        let name = leaf.path().string();
        let geometry = declared.geometries.contains(&name).then_some(LogicalType::Geometry);
        let own = leaf::meaning(leaf);
        // In the Arrow schema, a decimal of 38 digits looks like a wide integer.
        let told = meanings.get(&*name).filter(|_| !matches!(own, LogicalType::Decimal { .. }));
        (leaf.clone(), geometry.or(told.copied()).unwrap_or(own))
    });
    let (maps, columns): (Vec<_>, Vec<_>) = columns::of(schema, &declared, &meanings)
        .into_iter()
        .partition(|column| column.kind == LeafType::Map);
    let mut reader = Reader {
        file: &file,
        columns: [&columns, &maps],
        leaves: leaves.collect(),
        groups: 0..file.num_row_groups(),
        open: Vec::new(),
        left: 0,
        rows: 0,
        stride: first_stride(file.metadata()),
    };
    let names = Names::Given(columns.iter().map(|column| column.name.clone()).collect());
    let table = Table { names, position: declared.position, crs: declared.crs, ..Table::default() };
    context.consumer.begin(table, &reader.next()?.ok_or(Fault::NoRows)?)?;
    piece.as_ref().inspect(|piece| reader.keep_to(piece));
    context.consumer.take_all(|| reader.next())?;
    let stated = metadata.num_rows();
    if piece.as_ref().is_none_or(Piece::is_last) && i64::try_from(reader.rows) != Ok(stated) {
        let cause = format!("it promises {stated} rows but has {}", reader.rows);
        return Err(Fault::malformed(FORMAT.name, cause));
    }
    Ok(if declared.geometries.is_empty() { FORMAT.name } else { "GeoParquet" }.to_owned())
}

/// The rows of the first block, which should be enough to find the position in.
fn first_stride(metadata: &ParquetMetaData) -> usize {
    const MOST_CELLS: usize = 1 << 15;
    let Some(group) = metadata.row_groups().first() else { return PREVIEW_ROWS };
    let row_bytes = group.total_byte_size().checked_div(group.num_rows()).unwrap_or(0).max(1);
    let fitting = limits::BLOCK_BYTES / row_bytes as usize;
    fitting.min(MOST_CELLS / group.num_columns().max(1)).max(PREVIEW_ROWS)
}

struct Reader<'a> {
    file: &'a SerializedFileReader<CheckedFile>,
    columns: [&'a [Column]; 2],
    leaves: Vec<(ColumnDescPtr, LogicalType)>,
    /// The row groups not yet opened. `open` and `left` are the current group's readers and unread rows.
    groups: Range<usize>,
    open: Vec<ColumnReader>,
    left: usize,
    rows: u64,
    /// The number of rows for the next block, adapted to the size of the last block's rows.
    stride: usize,
}

impl<'a> Reader<'a> {
    /// Limits reading to the piece's row groups. A group whose first row is 30% of the way through the rows
    /// belongs to the piece that holds the byte 30% of the way through the file.
    fn keep_to(&mut self, piece: &Piece) {
        let groups = self.file.metadata().row_groups();
        let mut starts = vec![0u64];
        for group in groups {
            starts.push(starts[starts.len() - 1].saturating_add(group.num_rows().unsigned_abs()));
        }
        let group_at = |at: u64| {
            let row =
                (u128::from(starts[groups.len()]) * u128::from(at)).div_ceil(piece.file_len.into());
            starts.partition_point(|&start| u128::from(start) < row)
        };
        self.groups.end = group_at(piece.bytes.end);
        if !piece.is_first() {
            self.groups.start = group_at(piece.bytes.start);
            (self.left, self.rows) = (0, starts[self.groups.start]);
        }
    }

    fn next(&mut self) -> Result<Option<Rows<'a>>, Fault> {
        let place = Place::Row(self.rows + 1);
        guard::parse(FORMAT.name, || self.read_block()).map_err(|fault| fault.at(place))
    }

    fn read_block(&mut self) -> Result<Option<Rows<'a>>, ParquetError> {
        while self.left == 0 {
            let Some(group) = self.groups.next().filter(|_| !self.leaves.is_empty()) else {
                return Ok(None);
            };
            let group = self.file.get_row_group(group)?;
            let open = |(i, (leaf, _)): (usize, &(ColumnDescPtr, _))| {
                let pages = Pages(group.get_column_page_reader(i)?);
                Ok(get_column_reader(leaf.clone(), Box::new(pages)))
            };
            self.open =
                self.leaves.iter().enumerate().map(open).collect::<Result<_, ParquetError>>()?;
            self.left = group.metadata().num_rows().try_into()?;
        }
        let rows = self.left.min(self.stride);
        let read = |(reader, (leaf, meaning)): (_, &(ColumnDescPtr, _))| {
            Leaf::read(reader, leaf, *meaning, rows)
        };
        let leaves: Vec<Leaf> =
            self.open.iter_mut().zip(&self.leaves).map(read).collect::<Result<_, _>>()?;
        let bytes: usize = leaves.iter().map(|leaf| leaf.cells.bytes()).sum();
        self.stride = (2 * limits::BLOCK_BYTES * rows / bytes.max(1)).max(16);
        self.left -= rows;
        let before = self.rows;
        self.rows += rows as u64;
        Ok(Some(Rows { columns: self.columns, before, count: rows, leaves }))
    }
}

impl Rows<'_> {
    fn nested(&self, column: &Column, row: usize) -> Option<String> {
        let leaf = &self.leaves[column.leaf];
        let kind = match column.kind {
            LeafType::Geometry(kind) => kind,
            LeafType::Band(closed) => {
                return closed
                    .band([leaf, &self.leaves[column.leaf + 1]].map(|end| end.cells.get(row)));
            }
            _ => return leaf.json(row, &column.depths, |entry| leaf.cells.get(entry).to_json()),
        };
        let ys =
            Some(&self.leaves[column.leaf + 1].cells).filter(|ys| ys.len() == leaf.cells.len())?;
        let vertex = |entry| json!([leaf.cells.get(entry).to_json(), ys.get(entry).to_json()]);
        Some(columnar::geometry(kind, leaf.json(row, &column.depths, vertex)?))
    }

    fn entries<'a>(&'a self, map: &'a Column, row: usize) -> impl Iterator<Item = Named<'a>> {
        let [keys, values] = [0, 1].map(|i| &self.leaves[map.leaf + i]);
        let entries = keys.entries(row).zip(values.entries(row));
        let pairs = entries.map(|(key, value)| (keys.cells.get(key), values.cells.get(value)));
        pairs.filter(|(_, value)| *value != Cell::Empty).map(|(key, value)| {
            (format!("{}.{}", map.name, key.to_text()).into(), OwnedCell::Cell(value))
        })
    }
}

impl Block for Rows<'_> {
    fn visit(&self, visitor: &mut dyn Visitor) -> Result<(), Fault> {
        let [columns, maps] = self.columns;
        let nested: Vec<usize> =
            (0..columns.len()).filter(|&i| columns[i].kind != LeafType::Plain).collect();
        let (mut lists, mut named) = (vec![None; columns.len()], Vec::new());
        for row in 0..self.count {
            for &i in &nested {
                lists[i] = self.nested(&columns[i], row);
            }
            named.clear();
            named.extend(maps.iter().flat_map(|map| self.entries(map, row)));
            let cell = |i: usize| match columns[i].kind {
                LeafType::Plain => self.leaves[columns[i].leaf].cells.get(row),
                _ => lists[i].as_deref().map_or(Cell::Empty, Cell::Text),
            };
            let place = || Place::Row(self.before + row as u64 + 1);
            visitor.record(Record {
                len: columns.len(),
                cell: &cell,
                named: &named,
                ..Record::at(&place)
            })?;
        }
        Ok(())
    }
}

/// The texts in one leaf of a Parquet file, such as `add.path`. There are none if it has no such leaf.
pub fn read_texts(path: &Path, name: &str) -> Result<Vec<String>, Fault> {
    let checked = CheckedFile::new(Source::open(path)?)?;
    guard::parse(FORMAT.name, || {
        let file = SerializedFileReader::new(checked)?;
        let leaves = file.metadata().file_metadata().schema_descr().columns();
        let mut texts = Vec::new();
        for (number, leaf) in
            leaves.iter().enumerate().filter(|(_, leaf)| leaf.path().string() == name)
        {
            for group in 0..file.num_row_groups() {
                let group = file.get_row_group(group)?;
                let mut reader = get_column_reader(
                    leaf.clone(),
                    Box::new(Pages(group.get_column_page_reader(number)?)),
                );
                let mut left = usize::try_from(group.metadata().num_rows())?;
                while left > 0 {
                    let rows = left.min(PREVIEW_ROWS);
                    let cells = Leaf::read(&mut reader, leaf, LogicalType::Text, rows)?.cells;
                    texts.extend(
                        (0..cells.len()).filter_map(|i| cells.get(i).as_str().map(str::to_owned)),
                    );
                    left -= rows;
                }
            }
        }
        Ok::<_, ParquetError>(texts)
    })
}
