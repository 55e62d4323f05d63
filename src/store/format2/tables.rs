//! The SQL tables of format 2, and the numbers of the stored columns.

use crate::store::tables::{DENSITY, IDS, SAMPLE, SLOW_TILES, SqlTable, TILES};

pub const KEYS: u32 = 0;
pub const MIN_ZOOMS: u32 = 1;
pub const CATEGORIES: u32 = 2;
pub const RANKS: u32 = 3;
pub const FEATURE_IDS: u32 = 15;
pub const FIRST_ATTRIBUTE: u32 = 16;
/// An attribute that holds times is stored again, as seconds, at its number plus this.
pub const FIRST_TIME: u32 = 1 << 15;

/// A column of the table. An attribute is identified by its index among the stored columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StoredColumn {
    Keys,
    MinZooms,
    Categories,
    Ranks,
    Ids,
    Attribute(usize),
    Seconds(usize),
}

pub fn column_key(chunk: u32, column: u32) -> i64 {
    i64::from(chunk) << 16 | i64::from(column)
}

pub const CHUNKS: SqlTable = SqlTable {
    name: "stipple_chunks",
    create: "CREATE TABLE stipple_chunks (chunk INTEGER PRIMARY KEY, first_key INTEGER, \
             last_key INTEGER, north_west INTEGER, south_east INTEGER, zoom_counts BLOB)",
    insert: "INSERT INTO stipple_chunks VALUES (?, ?, ?, ?, ?, ?)",
    select: "SELECT * FROM stipple_chunks ORDER BY chunk",
    keys: &["chunk", "first_key", "last_key", "north_west", "south_east"],
    has_index: false,
};

/// The chunks' columns. `key` is not the rowid, so rows can go in the order that best fills SQLite's pages.
pub const COLUMNS: SqlTable = SqlTable {
    name: "stipple_columns",
    create: "CREATE TABLE stipple_columns (key INTEGER UNIQUE, min REAL, max REAL, data BLOB)",
    insert: "INSERT INTO stipple_columns VALUES (?, ?, ?, ?)",
    select: "SELECT found.data FROM stipple_columns entry LEFT JOIN stipple_columns found \
             ON found.rowid = entry.rowid AND +found.key = entry.key WHERE entry.key = ?",
    keys: &["key"],
    has_index: true,
};

pub const DICTIONARY: SqlTable = SqlTable {
    name: "stipple_categories",
    create: "CREATE TABLE stipple_categories (data BLOB)",
    insert: "INSERT INTO stipple_categories VALUES (?)",
    select: "SELECT data FROM stipple_categories",
    keys: &[],
    has_index: false,
};

pub const SHAPES: SqlTable = SqlTable {
    name: "stipple_shapes",
    create: "CREATE TABLE stipple_shapes (id INTEGER PRIMARY KEY, zoom INTEGER, \
             west INTEGER, north INTEGER, east INTEGER, south INTEGER, data BLOB)",
    insert: "INSERT INTO stipple_shapes VALUES (?, ?, ?, ?, ?, ?, ?)",
    select: "SELECT data FROM stipple_shapes WHERE id <= ? ORDER BY id DESC LIMIT 1",
    keys: &["id", "zoom", "west", "north", "east", "south"],
    has_index: false,
};

pub const RELATED: SqlTable = SqlTable {
    name: "stipple_related",
    create: "CREATE TABLE stipple_related (zoom INTEGER, category TEXT, first_id INTEGER, \
             data BLOB, PRIMARY KEY (zoom, category, first_id)) WITHOUT ROWID",
    insert: "INSERT INTO stipple_related VALUES (?, ?, ?, ?)",
    select: "SELECT data FROM stipple_related WHERE zoom = ? AND category = ?",
    keys: &["zoom", "category", "first_id"],
    has_index: false,
};

pub const AREAS: SqlTable = SqlTable {
    name: "stipple_areas",
    create: "CREATE TABLE stipple_areas (page INTEGER PRIMARY KEY, data BLOB)",
    insert: "INSERT INTO stipple_areas VALUES (?, ?)",
    select: "SELECT data FROM stipple_areas ORDER BY page",
    keys: &["page"],
    has_index: false,
};

pub const ALL: [&SqlTable; 11] = [
    &AREAS,
    &TILES,
    &SLOW_TILES,
    &DENSITY,
    &CHUNKS,
    &COLUMNS,
    &DICTIONARY,
    &IDS,
    &SHAPES,
    &RELATED,
    &SAMPLE,
];
