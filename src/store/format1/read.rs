//! Reads the points and the shapes of a store of format 1.

use crate::encode::gzip;
use crate::grid::{Key, Zoom};
use crate::layers::{Record, shapes};
use crate::store::database::Database;
use crate::store::error::Fault;
use crate::store::tables::{DENSITY, IDS, SAMPLE, SqlTable, TILES};
use crate::table::Row;
use crate::varint;

const BLOCKS: SqlTable = read_only("stipple_blocks");
const SHAPES: SqlTable = read_only("stipple_shapes");

/// The tables whose rows make the build id.
pub const TABLES: [&SqlTable; 8] = [
    &TILES,
    &DENSITY,
    &BLOCKS,
    &read_only("stipple_places"),
    &read_only("stipple_rows"),
    &IDS,
    &SHAPES,
    &SAMPLE,
];

const fn read_only(name: &'static str) -> SqlTable {
    SqlTable { name, create: "", insert: "", select: "", keys: &[], has_index: false }
}

pub struct Point<'a> {
    pub id: u64,
    pub key: Key,
    pub min_zoom: Zoom,
    pub weight: Option<f64>,
    pub row: Row<'a>,
}

pub fn each_point(
    database: &Database,
    mut visit: impl FnMut(Point) -> Result<(), Fault>,
) -> Result<(), Fault> {
    const SELECT: &str = "SELECT block, min_zoom, places.data, rows.data FROM stipple_blocks \
        JOIN stipple_places places USING (block) JOIN stipple_rows rows USING (block) ORDER BY block";
    database.each_row(&BLOCKS, SELECT, [], |stored| {
        let (block, min_zoom, places, rows): (u32, u8, Vec<u8>, Vec<u8>) = stored.try_into()?;
        let damaged = || Fault::damaged(format_args!("block {block} of the table"));
        let (keys, weights) = decode_places(&places).ok_or_else(damaged)?;
        // For each point: its id, and its packed row with its length.
        let rows = gzip::inflate(&rows).ok_or_else(damaged)?;
        let mut rest = &rows[..];
        for (place, key) in keys.into_iter().enumerate() {
            visit(Point {
                id: varint::take(&mut rest).ok_or_else(damaged)?,
                key,
                min_zoom: Zoom::clamped(min_zoom),
                weight: weights.get(place).copied().filter(|weight| !weight.is_nan()),
                row: Row(varint::take_bytes(&mut rest).ok_or_else(damaged)?),
            })?;
        }
        Ok(())
    })
}

/// Decodes a block's keys and weights: a count, delta-coded keys, then a double a point if it has weights.
fn decode_places(mut bytes: &[u8]) -> Option<(Vec<Key>, Vec<f64>)> {
    let count = varint::take(&mut bytes)?;
    let mut key = 0u64;
    let next_key = |_| {
        key = key.checked_add(varint::take(&mut bytes)?)?;
        Some(Key(key))
    };
    let keys = (0..count).map(next_key).collect::<Option<_>>()?;
    Some((keys, std::iter::from_fn(|| varint::take_f64(&mut bytes)).collect()))
}

/// Calls `visit` with every shape and its zoom, in order of id.
pub fn each_record(
    database: &Database,
    mut visit: impl FnMut(Zoom, Record) -> Result<(), Fault>,
) -> Result<(), Fault> {
    database.each_row(&SHAPES, "SELECT data FROM stipple_shapes ORDER BY id", [], |row| {
        let bytes: Vec<u8> = row.get(0)?;
        let shape = shapes::decode(&bytes)?;
        let id = shape.id;
        let span = shape.span();
        visit(shape.zoom, Record { id, z_order: id, span, category: shape.category, bytes: &bytes })
    })
}
