//! Reads format 1 as chunks and records. Its stores have every vector tile, so it gives only the
//! columns that queries and the density need.

use super::block::{self, Rows};
use crate::grid::{Key, Rect, TileId, Zoom};
use crate::layers::{Record, Wanted, shapes};
use crate::store::database::Database;
use crate::store::directory::{Chunk, Directory};
use crate::store::error::Fault;
use crate::store::format::{ChunkColumns, ChunkRows, Format, damaged_chunk};
use crate::store::tables::{DENSITY, IDS, SAMPLE, SqlTable, TILES};

const BLOCK_POINTS: u16 = 1024;

const BLOCKS: SqlTable =
    read_only("stipple_blocks", "SELECT min_zoom FROM stipple_blocks WHERE block = ?");
const PLACES: SqlTable =
    read_only("stipple_places", "SELECT data FROM stipple_places WHERE block = ?");
const ROWS: SqlTable = read_only("stipple_rows", "SELECT data FROM stipple_rows WHERE block = ?");
const SHAPES: SqlTable =
    read_only("stipple_shapes", "SELECT data FROM stipple_shapes WHERE id = ?");

const fn read_only(name: &'static str, select: &'static str) -> SqlTable {
    SqlTable { name, create: "", insert: "", select, keys: &[], has_index: false }
}

pub struct Format1;

impl Format for Format1 {
    fn tables(&self) -> &'static [&'static SqlTable] {
        &[&TILES, &DENSITY, &BLOCKS, &PLACES, &ROWS, &IDS, &SHAPES, &SAMPLE]
    }

    fn directory(&self, database: &Database) -> Result<Directory, Fault> {
        let mut tiers = vec![Vec::new(); Zoom::COUNT];
        let select =
            "SELECT block, min_zoom, first_key, last_key FROM stipple_blocks ORDER BY block";
        database.each_row(&BLOCKS, select, [], |row| {
            let key = |column| row.get(column).map(|bits: i64| Key(bits as u64));
            let (tier, mut counts) = (Zoom::clamped(row.get(1)?).index(), [0; Zoom::COUNT]);
            counts[tier] = BLOCK_POINTS;
            let (number, keys) = (row.get(0)?, key(2)?..=key(3)?);
            tiers[tier].push(Chunk { number, keys, rect: Rect::WORLD, counts, is_counted: false });
            Ok(())
        })?;
        Ok(Directory(tiers))
    }

    fn read(
        &self,
        database: &Database,
        chunk: u32,
        wanted: Wanted,
        columns: &mut ChunkColumns,
    ) -> Result<(), Fault> {
        if columns.keys.is_empty() {
            (columns.keys, columns.weights) = part(database, &PLACES, chunk, block::decode_places)?;
        }
        if wanted.min_zooms && columns.min_zooms.is_empty() {
            let tier = database
                .connection()
                .prepare_cached(BLOCKS.select)?
                .query_row([chunk], |row| row.get(0))?;
            columns.min_zooms = vec![Zoom::clamped(tier).get(); columns.keys.len()];
        }
        Ok(())
    }

    fn ids(&self, database: &Database, chunk: u32) -> Result<Vec<u64>, Fault> {
        Ok(part(database, &ROWS, chunk, Rows::decode)?.points.iter().map(|(id, _)| *id).collect())
    }

    fn rows(
        &self,
        database: &Database,
        chunk: u32,
        _: &dyn Fn(usize) -> bool,
    ) -> Result<Box<dyn ChunkRows>, Fault> {
        Ok(Box::new(part(database, &ROWS, chunk, Rows::decode)?))
    }

    fn index_page(&self, page: Vec<u8>) -> Option<Vec<(u64, u32)>> {
        block::decode_ids(&page)
    }

    fn categories(&self, _: &Database) -> Result<&[String], Fault> {
        Ok(&[])
    }

    fn pages_reaching(&self, _: &Database, _: TileId) -> Result<Vec<u64>, Fault> {
        Err(no_pages())
    }

    fn page(&self, _: &Database, _: u64) -> Result<Vec<u8>, Fault> {
        Err(no_pages())
    }

    fn records(
        &self,
        database: &Database,
        visit: &mut dyn FnMut(Zoom, Record) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        database.each_row(&SHAPES, "SELECT data FROM stipple_shapes ORDER BY id", [], |row| {
            let bytes: Vec<u8> = row.get(0)?;
            let shape = shapes::decode(&bytes)?;
            let (id, span, category) = (shape.id, shape.span(), shape.category);
            visit(shape.zoom, Record { id, z_order: id, span, category, bytes: &bytes })
        })
    }

    fn record(&self, database: &Database, id: u64) -> Result<Option<Vec<u8>>, Fault> {
        database.blob(&SHAPES, [id as i64])
    }

    fn related(
        &self,
        database: &Database,
        zoom: Zoom,
        category: Option<&str>,
    ) -> Result<Vec<u64>, Fault> {
        let (mut ids, select) =
            (Vec::new(), "SELECT id FROM stipple_shapes WHERE zoom = ? AND category IS ?");
        database.each_row(&SHAPES, select, (zoom.get(), category), |row| {
            ids.push(row.get::<_, i64>(0)? as u64);
            Ok(())
        })?;
        Ok(ids)
    }
}

fn part<T>(
    database: &Database,
    table: &SqlTable,
    block: u32,
    decode: fn(&[u8]) -> Option<T>,
) -> Result<T, Fault> {
    database
        .blob(table, [block])?
        .and_then(|bytes| decode(&bytes))
        .ok_or_else(|| damaged_chunk(block))
}

fn no_pages() -> Fault {
    Fault::Damaged("its manifest calls it lean, which a store of format 1 cannot be".to_owned())
}
