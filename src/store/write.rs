//! Turns the parts of a store into rows of its SQL tables.

use std::collections::BTreeMap;

use rusqlite::types::ValueRef::{self, Blob, Integer, Null, Real, Text};

use super::database::{Database, tile_with_key};
use super::error::Fault;
use super::file::{PAGE_BYTES, RowSink};
use super::format2::{self, EncodedChunk};
use super::page_filler::PageFiller;
use super::tables::{self, SqlTable, TileTable};
use crate::grid::TileId;
use crate::layers::{AreaRecord, Page, Totals};
use crate::parallel;
use crate::table::{Column, IdEntry, IdIndex, Partitions, Table};

/// The number of ids in one page of the index.
const INDEX_PAGE_IDS: usize = 4096;
/// Chunks are written this many at a time, so that their columns can be reordered to fill SQLite's pages.
const BATCH_CHUNKS: usize = 32;
/// Tiles are copied about this many bytes at a time.
const COPY_BYTES: usize = 4 << 20;

pub struct Writer<'s> {
    sink: &'s mut dyn RowSink,
    /// Each table's page filler, by table name.
    fillers: BTreeMap<&'static str, PageFiller>,
}

impl<'s> Writer<'s> {
    /// About what a tile's row and its entry in the index take, besides its own bytes.
    pub const BYTES_PER_TILE: usize = 45;

    pub fn new(sink: &'s mut dyn RowSink) -> Self {
        Self { sink, fillers: BTreeMap::new() }
    }

    /// Writes tiles. The larger the batch, the better they fill SQLite's pages.
    pub fn tiles(&mut self, table: TileTable, tiles: &[(TileId, Vec<u8>)]) -> Result<(), Fault> {
        self.insert_tightly(table.sql(), tiles.iter().map(tile_row))
    }

    /// Writes the points and their index by id. `advance` is told the number of points in each chunk.
    pub fn table(
        &mut self,
        partitions: &Partitions,
        ids: &IdIndex,
        columns: &[&Column],
        advance: &mut dyn FnMut(u64),
    ) -> Result<(), Fault> {
        partitions.once("points", || {
            partitions.gather("points", |table| {
                self.points(table, partitions.chunk_rows, columns, advance)?;
                self.index(table, partitions.chunk_rows, ids)
            })?;
            let names = partitions.any().category.as_ref().map_or(&[][..], |labels| &labels.names);
            self.insert(&format2::DICTIONARY, [[Blob(&format2::dictionary(names))]])
        })
    }

    fn points(
        &mut self,
        table: &Table,
        chunk_rows: usize,
        columns: &[&Column],
        advance: &mut dyn FnMut(u64),
    ) -> Result<(), Fault> {
        let encode = |(): &mut (), start: usize| {
            let points = start..table.len().min(start + chunk_rows);
            let number = (table.row_number(start) / chunk_rows as u64) as u32;
            (points.len(), (number, EncodedChunk::new(table, points, columns)))
        };
        let mut batch = Vec::new();
        parallel::in_order((0..table.len()).step_by(chunk_rows), encode, |(points, chunk)| {
            advance(points as u64);
            batch.push(chunk);
            if batch.len() < BATCH_CHUNKS {
                Ok(())
            } else {
                self.chunks(&std::mem::take(&mut batch))
            }
        })?;
        self.chunks(&batch)
    }

    /// Writes a partition's share of the index by id: the pages that start within its range of row numbers.
    fn index(&mut self, table: &Table, chunk_rows: usize, ids: &IdIndex) -> Result<(), Fault> {
        let [start, end] = [0, table.len()]
            .map(|index| table.row_number(index).next_multiple_of(INDEX_PAGE_IDS as u64));
        let entries = ids.entries(start..end)?;
        let page = |(): &mut (), entries: &[IdEntry]| {
            (entries[entries.len() - 1].id, format2::index_page(entries, chunk_rows))
        };
        parallel::in_order(entries.chunks(INDEX_PAGE_IDS), page, |(last, page)| {
            self.insert(&tables::IDS, [[Integer(last as i64), Blob(&page)]])
        })
    }

    fn chunks(&mut self, chunks: &[(u32, EncodedChunk)]) -> Result<(), Fault> {
        let directory = chunks.iter().map(|(number, chunk)| {
            let [first, last, north_west, south_east] = chunk.keys.map(|key| Integer(key.0 as i64));
            let number = Integer((*number).into());
            [number, first, last, north_west, south_east, Blob(&chunk.zoom_counts)]
        });
        self.insert(&format2::CHUNKS, directory)?;
        let columns = chunks.iter().flat_map(|(number, chunk)| {
            chunk.columns.iter().map(|(column, range, bytes)| {
                let [min, max] = range.map_or([Null; 2], |range| range.map(Real));
                [Integer(format2::column_key(*number, *column)), min, max, Blob(bytes)]
            })
        });
        self.insert_tightly(&format2::COLUMNS, columns)
    }

    /// Writes pages of encoded cluster shapes, and an index of the shapes' ids by zoom and category.
    pub fn records(&mut self, pages: &[Page]) -> Result<(), Fault> {
        let mut related: BTreeMap<_, Vec<u64>> = BTreeMap::new();
        for Page { zoom, first_id, span, bytes } in pages {
            let [id, level] = [*first_id as i64, zoom.get().into()].map(Integer);
            let [west, north] = span.min.map(Integer);
            let [east, south] = span.max.map(Integer);
            let blob = format2::seal(format2::compress(bytes));
            self.insert(&format2::SHAPES, [[id, level, west, north, east, south, Blob(&blob)]])?;
            for record in Page::records(bytes) {
                let key = (zoom.get(), record.category.unwrap_or(""));
                related.entry(key).or_default().push(record.id);
            }
        }
        related.into_iter().try_for_each(|((zoom, category), ids)| {
            let (first, blob) = (Integer(ids[0] as i64), format2::integers(&ids));
            let row = [Integer(zoom.into()), Text(category.as_bytes()), first, Blob(&blob)];
            self.insert(&format2::RELATED, [row])
        })
    }

    pub fn areas(&mut self, areas: &[AreaRecord], totals: &[Totals]) -> Result<(), Fault> {
        let pages = format2::area_pages(areas, totals)?;
        let rows = pages.iter().zip(0..).map(|(page, number)| [Integer(number), Blob(page)]);
        self.insert(&format2::AREAS, rows)
    }

    /// Copies the parts of a store that are the same in every format: its tiles and its sample.
    pub fn copy_from(&mut self, database: &Database) -> Result<(), Fault> {
        for table in [TileTable::Vector, TileTable::Density] {
            let (mut tiles, mut bytes) = (Vec::new(), 0);
            let select = format!("SELECT * FROM {}", table.sql().name);
            database.each_row(table.sql(), &select, [], |row| {
                let (z, x, row, content): (u8, u32, u32, Vec<u8>) = row.try_into()?;
                bytes += content.len();
                tiles.push((tile_with_key(z, x, row)?, content));
                if bytes >= COPY_BYTES {
                    bytes = 0;
                    self.tiles(table, &std::mem::take(&mut tiles))?;
                }
                Ok(())
            })?;
            self.tiles(table, &tiles)?;
        }
        database.each_row(&tables::SAMPLE, "SELECT page, data FROM stipple_sample", [], |row| {
            self.insert(&tables::SAMPLE, [[row.get_ref(0)?, row.get_ref(1)?]])
        })
    }

    /// Inserts rows in the order that best fills SQLite's pages. Each row must end with its blob.
    fn insert_tightly<'a>(
        &mut self,
        table: &SqlTable,
        rows: impl Iterator<Item = [ValueRef<'a>; 4]>,
    ) -> Result<(), Fault> {
        let filler = self.fillers.entry(table.name).or_insert_with(|| PageFiller::new(PAGE_BYTES));
        let ordered = filler.order(rows.map(|row| (row, row[3].as_blob().map_or(0, <[u8]>::len))));
        self.insert(table, ordered)
    }

    pub(super) fn insert<'a, const N: usize>(
        &mut self,
        table: &SqlTable,
        rows: impl IntoIterator<Item = [ValueRef<'a>; N]>,
    ) -> Result<(), Fault> {
        let values: Vec<_> = rows.into_iter().flatten().collect();
        if values.is_empty() { Ok(()) } else { self.sink.insert(table, &values, N) }
    }
}

fn tile_row((tile, bytes): &(TileId, Vec<u8>)) -> [ValueRef<'_>; 4] {
    let [z, x, y] = [tile.zoom.level(), tile.x, tile.tms_row()].map(|n| Integer(n.into()));
    [z, x, y, Blob(bytes)]
}
