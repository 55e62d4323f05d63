//! The SQL tables that the formats share, and the hash of their rows that identifies a build.

use rusqlite::types::ValueRef;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_128};

pub struct SqlTable {
    pub name: &'static str,
    pub create: &'static str,
    pub insert: &'static str,
    /// The query for one row's content by its key. If the table has an index, the content is NULL when a
    /// damaged index leads to a row with another key.
    pub select: &'static str,
    /// The first columns, by which rows are found.
    pub keys: &'static [&'static str],
    /// Whether the keys have an index, which can be read without the rows.
    pub has_index: bool,
}

macro_rules! tile_table {
    ($name:literal) => {
        SqlTable {
            name: $name,
            create: concat!(
                "CREATE TABLE ",
                $name,
                " (zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, tile_data BLOB);",
                "CREATE UNIQUE INDEX ",
                $name,
                "_index ON ",
                $name,
                " (zoom_level, tile_column, tile_row)"
            ),
            insert: concat!("INSERT INTO ", $name, " VALUES (?, ?, ?, ?)"),
            select: concat!(
                "SELECT found.tile_data FROM ",
                $name,
                " entry LEFT JOIN ",
                $name,
                " found ON found.rowid = entry.rowid AND +found.zoom_level = ?1",
                " AND +found.tile_column = ?2 AND +found.tile_row = ?3",
                " WHERE entry.zoom_level = ?1 AND entry.tile_column = ?2 AND entry.tile_row = ?3"
            ),
            keys: &["zoom_level", "tile_column", "tile_row"],
            has_index: true,
        }
    };
}

pub const TILES: SqlTable = tile_table!("tiles");
/// Another program's `tiles` may be a view, whose rows have no ids.
pub const FOREIGN_TILES: SqlTable = SqlTable {
    select: "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?",
    ..TILES
};
pub const DENSITY: SqlTable = tile_table!("stipple_density");

/// A lean store's tiles, at the zooms that it holds only in part.
pub const SLOW_TILES: SqlTable = tile_table!("stipple_tiles");

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TileTable {
    Vector,
    SlowVector,
    Density,
}

impl TileTable {
    pub(super) fn sql(self) -> &'static SqlTable {
        match self {
            Self::Vector => &TILES,
            Self::SlowVector => &SLOW_TILES,
            Self::Density => &DENSITY,
        }
    }
}

pub const IDS: SqlTable = SqlTable {
    name: "stipple_ids",
    create: "CREATE TABLE stipple_ids (last_id INTEGER PRIMARY KEY, data BLOB)",
    insert: "INSERT INTO stipple_ids VALUES (?, ?)",
    select: "SELECT data FROM stipple_ids WHERE last_id >= ? ORDER BY last_id LIMIT 1",
    keys: &["last_id"],
    has_index: false,
};

pub const SAMPLE: SqlTable = SqlTable {
    name: "stipple_sample",
    create: "CREATE TABLE stipple_sample (page INTEGER PRIMARY KEY, data BLOB)",
    insert: "INSERT INTO stipple_sample VALUES (?, ?)",
    select: "SELECT data FROM stipple_sample WHERE page = ?",
    keys: &["page"],
    has_index: false,
};

/// The sum of a hash of each row, so that rows can be written or checked in any order.
#[derive(Clone, Default)]
pub struct Digest(u128);

impl Digest {
    pub fn add<'a>(&mut self, table: &str, row: impl Iterator<Item = ValueRef<'a>>) {
        let mut hasher = Xxh3Default::new();
        hasher.update(table.as_bytes());
        for value in row {
            let hash = match value {
                ValueRef::Null => 0,
                ValueRef::Integer(n) => u128::from(n as u64),
                ValueRef::Real(n) => u128::from(n.to_bits()),
                ValueRef::Text(bytes) | ValueRef::Blob(bytes) => xxh3_128(bytes),
            };
            hasher.update(&hash.to_le_bytes());
        }
        self.0 = self.0.wrapping_add(hasher.digest128());
    }

    /// The build id of these rows with this manifest.
    pub fn finish(mut self, manifest_json: &str) -> String {
        self.add("manifest", std::iter::once(manifest_json.into()));
        self.to_hex()
    }

    pub fn to_hex(&self) -> String {
        format!("{:016x}", (self.0 >> 64) as u64)
    }
}
