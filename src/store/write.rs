//! Writes a store beside its target, and puts it in place when it is whole.

use std::collections::BTreeMap;
use std::path::Path;

use rusqlite::types::ValueRef::{self, Blob, Integer, Null, Real, Text};
use rusqlite::{Connection, params_from_iter};

use super::database::{SIDE_FILES, uri};
use super::draft::Draft;
use super::format2::{self, EncodedChunk};
use super::page_filler::PageFiller;
use super::tables::{self, Digest, SqlTable, TileTable};
use super::{About, Fault, Manifest, Origin, Overwrite, Store, metadata};
use crate::grid::{Address, TileId};
use crate::layers::{AreaRecord, Page, Totals};
use crate::parallel;
use crate::paths::with_suffix;
use crate::table::{Column, IdEntry, IdIndex, Partitions, Scope, Table};

/// No journal and no syncs: until it is published, a draft is worth nothing.
const SETUP: &str = "
    PRAGMA journal_mode = OFF;
    PRAGMA application_id = 0x4d504258;
    PRAGMA synchronous = OFF;
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA cache_size = -8192;
    BEGIN;
    CREATE TABLE metadata (name TEXT PRIMARY KEY, value TEXT);
";

const PAGE_BYTES: usize = 16 << 10;
/// The ids in one page of the index.
const INDEX_PAGE_IDS: usize = 4096;
/// Chunks are written so many at a time, which gives their columns a choice of order.
const BATCH_CHUNKS: usize = 32;
/// Tiles are copied about so many bytes at a time.
const COPY_BYTES: usize = 4 << 20;

pub struct Writer {
    connection: Connection,
    digest: Digest,
    /// By the name of the table.
    fillers: BTreeMap<&'static str, PageFiller>,
    draft: Draft,
}

/// A store that is in place.
pub struct Written {
    pub build: String,
    pub bytes: u64,
}

impl Writer {
    /// About what a tile's row and its entry in the index take, besides its own bytes.
    pub const BYTES_PER_TILE: usize = 45;

    /// With `force`, it may replace any file.
    pub fn create(target: &Path, force: bool) -> Result<Self, Fault> {
        Self::with_tables(
            Draft::beside(target, Overwrite::Mbtiles.or_any_file(force))?,
            &format2::ALL,
        )
    }

    /// For an MBTiles file that is not a store.
    pub fn create_plain(draft: Draft) -> Result<Self, Fault> {
        Self::with_tables(draft, &[&tables::TILES])
    }

    fn with_tables(draft: Draft, tables: &[&SqlTable]) -> Result<Self, Fault> {
        // Nobody else knows of a draft, and some network file systems have no locks.
        let connection = Connection::open(uri(&draft.path(), "nolock=1")).map_err(Fault::write)?;
        connection.pragma_update(None, "page_size", PAGE_BYTES as i64).map_err(Fault::write)?;
        for sql in std::iter::once(SETUP).chain(tables.iter().map(|table| table.create)) {
            connection.execute_batch(sql).map_err(Fault::write)?;
        }
        Ok(Self { connection, digest: Digest::default(), fillers: BTreeMap::new(), draft })
    }

    /// The folder being written to, which is also the place for scratch data.
    pub fn folder(&self) -> &Path {
        self.draft.destination()
    }

    /// The more of them come at once, the better they fill the file's pages.
    pub fn tiles(&mut self, table: TileTable, tiles: &[(TileId, Vec<u8>)]) -> Result<(), Fault> {
        self.insert_tightly(table.sql(), tiles.iter().map(tile_row))
    }

    /// The points, and their index by id. `advance` hears of them as they are written.
    pub fn table(
        &mut self,
        partitions: &Partitions,
        ids: &IdIndex,
        columns: &[&Column],
        advance: &mut dyn FnMut(u64),
    ) -> Result<(), Fault> {
        let size = partitions.chunk_rows as u64;
        let rows = |chunk: u32| {
            u64::from(chunk) * size..partitions.points.min(u64::from(chunk + 1) * size)
        };
        let has = |&chunk: &u32, table: &Table| !table.indices(rows(chunk)).is_empty();
        let encode = |(): &mut (), &chunk: &u32, scope| match scope {
            Scope::One(table) => {
                (chunk, EncodedChunk::new(table, table.indices(rows(chunk)), columns))
            }
            Scope::All(_) => unreachable!("no chunk spans partitions"),
        };
        let (chunks, mut batch): (Vec<u32>, _) =
            ((0..partitions.points.div_ceil(size) as u32).collect(), Vec::new());
        partitions.run(&chunks, has, encode, |(chunk, encoded)| {
            advance(rows(chunk).end - rows(chunk).start);
            batch.push((chunk, encoded));
            if batch.len() < BATCH_CHUNKS {
                Ok(())
            } else {
                self.chunks(&std::mem::take(&mut batch))
            }
        })?;
        self.chunks(&batch)?;
        let names = partitions.any().category.as_ref().map_or(&[][..], |labels| &labels.names);
        self.insert(&format2::DICTIONARY, [[Blob(&format2::dictionary(names))]])?;
        let page = |(): &mut (), entries: &[IdEntry]| {
            (entries[entries.len() - 1].id, format2::index_page(entries, partitions.chunk_rows))
        };
        parallel::in_order(ids.entries.chunks(INDEX_PAGE_IDS), page, |(last, page)| {
            self.insert(&tables::IDS, [[Integer(last as i64), Blob(&page)]])
        })
    }

    fn chunks(&mut self, chunks: &[(u32, EncodedChunk)]) -> Result<(), Fault> {
        let directory = chunks.iter().map(|(number, chunk)| {
            let [first, last, north_west, south_east] = chunk.keys.map(|key| Integer(key.0 as i64));
            [
                Integer((*number).into()),
                first,
                last,
                north_west,
                south_east,
                Blob(&chunk.zoom_counts),
            ]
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

    /// Pages of records, and the lists of those among them that are related.
    pub fn records(&mut self, pages: &[Page]) -> Result<(), Fault> {
        let mut related: BTreeMap<_, Vec<u64>> = BTreeMap::new();
        for Page { zoom, first_id, span, bytes } in pages {
            let [id, level, west, north, east, south] = [
                *first_id as i64,
                zoom.get().into(),
                span.min[0],
                span.min[1],
                span.max[0],
                span.max[1],
            ]
            .map(Integer);
            let blob = format2::seal(format2::compress(bytes));
            self.insert(&format2::SHAPES, [[id, level, west, north, east, south, Blob(&blob)]])?;
            for record in Page::records(bytes) {
                related
                    .entry((zoom.get(), record.category.unwrap_or("")))
                    .or_default()
                    .push(record.id);
            }
        }
        related.into_iter().try_for_each(|((zoom, category), ids)| {
            let (first, blob) = (Integer(ids[0] as i64), format2::integers(&ids));
            self.insert(
                &format2::RELATED,
                [[Integer(zoom.into()), Text(category.as_bytes()), first, Blob(&blob)]],
            )
        })
    }

    pub fn areas(&mut self, areas: &[AreaRecord], totals: &[Totals]) -> Result<(), Fault> {
        let pages = format2::area_pages(areas, totals)?;
        self.insert(
            &format2::AREAS,
            pages.iter().zip(0..).map(|(page, number)| [Integer(number), Blob(page)]),
        )
    }

    /// Copies the parts of a store that are the same in every format: its tiles and its sample.
    pub fn copy_from(&mut self, store: &Store) -> Result<(), Fault> {
        for table in [TileTable::Vector, TileTable::Density] {
            let (mut tiles, mut bytes) = (Vec::new(), 0);
            store.database.each_row(&format!("SELECT * FROM {}", table.sql().name), [], |row| {
                let (z, x, row, content): (u8, u32, u32, Vec<u8>) = row.try_into()?;
                let tile =
                    Address::new(z, x, row).and_then(|at| Address { y: at.tms_row(), ..at }.tile());
                bytes += content.len();
                tiles.push((tile.ok_or_else(|| Fault::damaged("the list of tiles"))?, content));
                if bytes >= COPY_BYTES {
                    bytes = 0;
                    self.tiles(table, &std::mem::take(&mut tiles))?;
                }
                Ok(())
            })?;
            self.tiles(table, &tiles)?;
        }
        store.database.each_row("SELECT page, data FROM stipple_sample", [], |row| {
            self.insert(&tables::SAMPLE, [[row.get_ref(0)?, row.get_ref(1)?]])
        })
    }

    /// For rows that end with a blob, and whose order does not matter.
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
        let mut insert = self.connection.prepare_cached(table.insert).map_err(Fault::write)?;
        for row in rows {
            self.digest.add(table.name, row.into_iter());
            insert.execute(params_from_iter(row)).map_err(Fault::write)?;
        }
        Ok(())
    }

    pub fn publish(
        mut self,
        about: &About,
        origin: Option<&Origin>,
        manifest: &Manifest,
    ) -> Result<Written, Fault> {
        let json = serde_json::to_string(manifest).map_err(Fault::write)?;
        let build = std::mem::take(&mut self.digest).finish(&json);
        let bytes = self.publish_plain(metadata::rows(about, origin, manifest, json, &build))?;
        Ok(Written { build, bytes })
    }

    /// Gives the file's size.
    pub fn publish_plain(
        self,
        metadata: impl IntoIterator<Item = (&'static str, String)>,
    ) -> Result<u64, Fault> {
        for row in metadata {
            self.connection
                .execute("INSERT INTO metadata VALUES (?, ?)", row)
                .map_err(Fault::write)?;
        }
        self.connection.execute_batch("COMMIT").map_err(Fault::write)?;
        self.connection.close().map_err(|(_, error)| Fault::write(error))?;
        let side_files = SIDE_FILES.map(|suffix| with_suffix(self.draft.target(), suffix));
        let bytes = self.draft.publish()?;
        // SQLite would apply the log of the file that was replaced to the new one.
        for path in side_files {
            _ = std::fs::remove_file(path);
        }
        Ok(bytes)
    }
}

fn tile_row((tile, bytes): &(TileId, Vec<u8>)) -> [ValueRef<'_>; 4] {
    let [z, x, y] = [tile.zoom.level(), tile.x, tile.tms_row()].map(|n| Integer(n.into()));
    [z, x, y, Blob(bytes)]
}
