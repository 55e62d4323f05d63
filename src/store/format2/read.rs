//! Reads format 2 as chunks and records.

use std::sync::OnceLock;

use super::blob::{decompress, unseal};
use super::column::Column;
use super::packed::{Packed, Sequence};
use super::strings::Strings;
use super::tables::{self, COLUMNS, FEATURE_IDS, FIRST_ATTRIBUTE, Stored, column_key};
use super::values::{Coding, Values};
use crate::grid::{Key, Rect, TileId, Zoom};
use crate::layers::hexbins::Aggregate;
use crate::layers::{Columns, Page, Record, TileSpan, Wanted};
use crate::store::database::Database;
use crate::store::directory::{Chunk, Directory};
use crate::store::error::Fault;
use crate::store::manifest::Manifest;
use crate::store::mask::Mask;
use crate::table::Partitions;

pub struct Format2 {
    chunk_rows: usize,
    has_categories: bool,
    /// The attributes that hold the weights and the measures.
    weight: Option<usize>,
    measures: Vec<Option<usize>>,
    /// Each is read when it is first needed.
    categories: OnceLock<Vec<String>>,
    pages: OnceLock<Vec<Vec<(u64, TileSpan)>>>,
}

impl Format2 {
    pub fn new(manifest: &Manifest) -> Result<Self, Fault> {
        if !manifest.chunk_rows.is_power_of_two()
            || manifest.chunk_rows > Partitions::MOST_CHUNK_ROWS
        {
            return Err(Fault::damaged("the size of its chunks"));
        }
        let measures = Aggregate::named(&manifest.aggregates).unwrap_or_default().1;
        Ok(Self {
            chunk_rows: manifest.chunk_rows,
            has_categories: manifest.roles.category.is_some(),
            weight: manifest.roles.weight.as_ref().and_then(|name| manifest.stored_column(name)),
            measures: measures.into_iter().map(|name| manifest.stored_column(name)).collect(),
            categories: OnceLock::new(),
            pages: OnceLock::new(),
        })
    }

    /// An attribute as one number a point: NaN where it is missing, and 0 where it is text.
    fn numbers(
        &self,
        database: &Database,
        chunk: u32,
        attribute: Option<usize>,
        len: usize,
    ) -> Result<Vec<f64>, Fault> {
        let key = attribute.map(|number| column_key(chunk, FIRST_ATTRIBUTE + number as u32));
        let Some(bytes) = key.map(|key| database.blob(&COLUMNS, [key])).transpose()?.flatten()
        else {
            return Ok(vec![f64::NAN; len]);
        };
        let mut column = attribute_column(bytes).ok_or_else(|| Fault::damaged_chunk(chunk))?;
        let ids = if column.is_ids() { self.ids(database, chunk)? } else { vec![0; len] };
        let number = |place| {
            Some(
                column
                    .get(place, *ids.get(place)?)?
                    .map_or(f64::NAN, |value| value.number().unwrap_or(0.0)),
            )
        };
        (0..len).map(number).collect::<Option<_>>().ok_or_else(|| Fault::damaged_chunk(chunk))
    }

    pub fn directory(database: &Database) -> Result<Directory, Fault> {
        let mut chunks = Vec::new();
        database.each_row(&tables::CHUNKS, tables::CHUNKS.select, [], |row| {
            let (number, key) =
                (row.get(0)?, |column| row.get(column).map(|bits: i64| Key(bits as u64)));
            let counts = Packed::unseal(row.get(5)?)
                .and_then(|counts| counts.map(|n| n as u16).try_into().ok());
            let rect = Rect { min: key(3)?.position(), max: key(4)?.position() };
            let counts = counts
                .filter(|_| number as usize == chunks.len())
                .ok_or_else(|| Fault::damaged_chunk(number))?;
            chunks.push(Chunk { number, keys: key(1)?..=key(2)?, rect, counts });
            Ok(())
        })?;
        Ok(Directory(chunks))
    }

    pub fn read(
        &self,
        database: &Database,
        chunk: u32,
        wanted: Wanted,
        columns: &mut ChunkColumns,
    ) -> Result<(), Fault> {
        if columns.keys.is_empty() {
            let keys = Some(column(database, chunk, tables::KEYS)?.map(Key))
                .filter(|keys| keys.is_sorted());
            columns.keys = keys.ok_or_else(|| Fault::damaged_chunk(chunk))?;
            columns.first_row = u64::from(chunk) * self.chunk_rows as u64;
        }
        let len = columns.keys.len();
        let whole = |number| {
            Some(column(database, chunk, number)?)
                .filter(|all| all.len() == len)
                .ok_or_else(|| Fault::damaged_chunk(chunk))
        };
        if wanted.min_zooms && columns.min_zooms.is_empty() {
            columns.min_zooms =
                whole(tables::MIN_ZOOMS)?.map(|zoom| Zoom::clamped(zoom as u8).get());
        }
        if wanted.categories && self.has_categories && columns.categories.is_none() {
            let last = self.categories(database)?.len().saturating_sub(1) as u32;
            columns.categories = Some(whole(tables::CATEGORIES)?.map(|code| last.min(code as u32)));
        }
        if wanted.weights && self.weight.is_some() && columns.weights.is_none() {
            columns.weights = Some(self.numbers(database, chunk, self.weight, len)?);
        }
        if wanted.measures && columns.measures.is_empty() {
            let each = self
                .measures
                .iter()
                .map(|&attribute| self.numbers(database, chunk, attribute, len));
            columns.measures = each.collect::<Result<_, _>>()?;
        }
        Ok(())
    }

    pub fn ids(&self, database: &Database, chunk: u32) -> Result<Vec<u64>, Fault> {
        Ok(column(database, chunk, FEATURE_IDS)?.map(|id| id))
    }

    pub fn rows(
        &self,
        database: &Database,
        chunk: u32,
        wanted: &dyn Fn(usize) -> bool,
    ) -> Result<Rows, Fault> {
        let (ids, mut attributes) = (column(database, chunk, FEATURE_IDS)?, Vec::new());
        let keys =
            [FIRST_ATTRIBUTE, tables::FIRST_TIME - 1].map(|column| column_key(chunk, column));
        database.each_row(&COLUMNS, tables::COLUMNS_BETWEEN, keys, |row| {
            let number = (row.get::<_, i64>(1)? - keys[0]) as usize;
            if wanted(number) {
                attributes.push((
                    number,
                    row.get(0)
                        .ok()
                        .and_then(attribute_column)
                        .ok_or_else(|| Fault::damaged_chunk(chunk))?,
                ));
            }
            Ok(())
        })?;
        Ok(Rows { ids, attributes })
    }

    pub fn index_page(&self, page: Vec<u8>) -> Option<Vec<(u64, u32)>> {
        let bytes = &mut &unseal(page)?[..];
        let ids = Packed::take(bytes)?.map(|id| id);
        Some(ids.into_iter().zip(Packed::take(bytes)?.map(|chunk| chunk as u32)).collect())
    }

    pub fn categories(&self, database: &Database) -> Result<&[String], Fault> {
        if let Some(names) = self.categories.get() {
            return Ok(names);
        }
        let decode = |bytes| {
            let mut strings = Strings::new(&unseal(bytes)?)?;
            (0..strings.len())
                .map(|code| String::from_utf8(strings.get(code)?.to_vec()).ok())
                .collect()
        };
        let names = database.blob(&tables::DICTIONARY, [])?.and_then(decode);
        let names = names.ok_or_else(|| Fault::damaged("the list of categories"))?;
        Ok(self.categories.get_or_init(|| names))
    }

    pub fn pages_reaching(&self, database: &Database, tile: TileId) -> Result<Vec<u64>, Fault> {
        if self.pages.get().is_none() {
            let mut by_zoom = vec![Vec::new(); Zoom::COUNT];
            database.each_row(
                &tables::SHAPES,
                "SELECT id, zoom, west, north, east, south FROM stipple_shapes",
                [],
                |row| {
                    let span = TileSpan {
                        min: [row.get(2)?, row.get(3)?],
                        max: [row.get(4)?, row.get(5)?],
                    };
                    by_zoom[Zoom::clamped(row.get(1)?).index()]
                        .push((row.get::<_, i64>(0)? as u64, span));
                    Ok(())
                },
            )?;
            _ = self.pages.set(by_zoom);
        }
        let pages = self.pages.get().into_iter().flat_map(|by_zoom| &by_zoom[tile.zoom.index()]);
        Ok(pages.filter(|(_, span)| span.contains(tile)).map(|&(page, _)| page).collect())
    }

    pub fn page(&self, database: &Database, page: u64) -> Result<Vec<u8>, Fault> {
        database.blob(&tables::SHAPES, [page as i64])?.map_or(Ok(Vec::new()), open_page)
    }

    pub fn records(
        &self,
        database: &Database,
        visit: &mut dyn FnMut(Zoom, Record) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        database.each_row(
            &tables::SHAPES,
            "SELECT zoom, data FROM stipple_shapes ORDER BY id",
            [],
            |row| {
                let (zoom, page) = (Zoom::clamped(row.get(0)?), open_page(row.get(1)?)?);
                Page::records(&page).try_for_each(|record| visit(zoom, record))
            },
        )
    }

    pub fn record(&self, database: &Database, id: u64) -> Result<Option<Vec<u8>>, Fault> {
        let page = self.page(database, id)?;
        Ok(Page::records(&page).find(|record| record.id == id).map(|record| record.bytes.to_vec()))
    }

    pub fn related(
        &self,
        database: &Database,
        zoom: Zoom,
        category: Option<&str>,
    ) -> Result<Vec<u64>, Fault> {
        let mut ids = Vec::new();
        database.each_row(
            &tables::RELATED,
            tables::RELATED.select,
            (zoom.get(), category.unwrap_or("")),
            |row| {
                ids.extend(
                    Packed::unseal(row.get(0)?)
                        .ok_or_else(|| Fault::damaged("a list of shapes"))?
                        .map(|id| id),
                );
                Ok(())
            },
        )?;
        Ok(ids)
    }
}

/// One column of a chunk that has so many rows.
pub fn values(
    database: &Database,
    chunk: u32,
    rows: usize,
    stored: Stored,
) -> Result<Values, Fault> {
    let plain = |number| {
        let numbers = Some(column(database, chunk, number)?).filter(|all| all.len() == rows);
        Ok::<_, Fault>(numbers.map(|all| Values::new(all.into_sequence(), Coding::Plain, None)))
    };
    let attribute = |number| {
        let Some(blob) = database.blob(&COLUMNS, [column_key(chunk, number)])? else {
            return Ok(Sequence::of(&vec![0; rows])
                .map(|zeros| Values::new(zeros, Coding::Plain, Some(Mask::NONE))));
        };
        let Some(decoded) = attribute_column(blob) else { return Ok(None) };
        let ids = if decoded.is_ids() {
            column(database, chunk, FEATURE_IDS)?.map(|id| id)
        } else {
            Vec::new()
        };
        Ok(decoded.into_values(rows, &ids))
    };
    let values = match stored {
        Stored::Keys => plain(tables::KEYS),
        Stored::Categories => plain(tables::CATEGORIES),
        Stored::Ranks => plain(tables::RANKS),
        Stored::Attribute(number) => attribute(FIRST_ATTRIBUTE + number as u32),
        Stored::Seconds(number) => attribute(tables::FIRST_TIME + number as u32),
    };
    values?.ok_or_else(|| Fault::damaged_chunk(chunk))
}

/// One of the columns that are plain integers.
fn column(database: &Database, chunk: u32, column: u32) -> Result<Packed, Fault> {
    database
        .blob(&COLUMNS, [column_key(chunk, column)])?
        .and_then(Packed::unseal)
        .ok_or_else(|| Fault::damaged_chunk(chunk))
}

fn attribute_column(blob: Vec<u8>) -> Option<Column> {
    Column::decode(&unseal(blob)?)
}

fn open_page(blob: Vec<u8>) -> Result<Vec<u8>, Fault> {
    unseal(blob)
        .and_then(|frame| decompress(&frame))
        .ok_or_else(|| Fault::damaged("a page of shapes"))
}

pub struct Rows {
    ids: Packed,
    /// With their numbers.
    attributes: Vec<(usize, Column)>,
}

impl Rows {
    /// Makes `packed` the row at a place in the chunk, and returns its id. `None` if it is damaged.
    pub fn row(&mut self, place: usize, packed: &mut Vec<u8>) -> Option<u64> {
        let id = self.ids.get(place)?;
        packed.clear();
        for (number, column) in &mut self.attributes {
            column.get(place, id)?.inspect(|value| value.pack(*number, packed));
        }
        Some(id)
    }
}

/// Those of a chunk's columns that have been read. All have one entry a point.
#[derive(Default)]
pub struct ChunkColumns {
    pub first_row: u64,
    pub keys: Vec<Key>,
    pub min_zooms: Vec<u8>,
    pub categories: Option<Vec<u32>>,
    pub weights: Option<Vec<f64>>,
    pub measures: Vec<Vec<f64>>,
}

impl ChunkColumns {
    pub fn view(&self) -> Columns<'_> {
        Columns {
            first_row: self.first_row,
            places: None,
            counts: None,
            keys: &self.keys,
            min_zooms: &self.min_zooms,
            categories: self.categories.as_deref(),
            weights: self.weights.as_deref(),
            measures: self.measures.iter().map(Vec::as_slice).collect(),
        }
    }
}
