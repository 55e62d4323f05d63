//! The seam between the store's formats. Each keeps its points in chunks, and its records by id.

use super::database::Database;
use super::directory::Directory;
use super::error::Fault;
use super::tables::SqlTable;
use crate::grid::{Key, TileId, Zoom};
use crate::layers::{Columns, Record, Wanted};

pub trait Format: Send + Sync {
    /// Those whose rows make the build id.
    fn tables(&self) -> &'static [&'static SqlTable];

    fn directory(&self, database: &Database) -> Result<Directory, Fault>;

    /// Adds the keys and the `wanted` columns to `columns`, where it lacks them.
    fn read(
        &self,
        database: &Database,
        chunk: u32,
        wanted: Wanted,
        columns: &mut ChunkColumns,
    ) -> Result<(), Fault>;

    fn ids(&self, database: &Database, chunk: u32) -> Result<Vec<u64>, Fault>;

    /// Attributes that are not `wanted` may be left out.
    fn rows(
        &self,
        database: &Database,
        chunk: u32,
        wanted: &dyn Fn(usize) -> bool,
    ) -> Result<Box<dyn ChunkRows>, Fault>;

    /// The ids on one page of the index, each with its chunk. `None` if the page is damaged.
    fn index_page(&self, page: Vec<u8>) -> Option<Vec<(u64, u32)>>;

    /// The name of each category code, if the chunks have codes.
    fn categories(&self, database: &Database) -> Result<&[String], Fault>;

    /// The pages of records that may reach into a tile.
    fn pages_reaching(&self, database: &Database, tile: TileId) -> Result<Vec<u64>, Fault>;

    /// One of those, for [`crate::layers::Page::records`].
    fn page(&self, database: &Database, page: u64) -> Result<Vec<u8>, Fault>;

    /// Shows `visit` every record with its zoom, by rising id.
    fn records(
        &self,
        database: &Database,
        visit: &mut dyn FnMut(Zoom, Record) -> Result<(), Fault>,
    ) -> Result<(), Fault>;

    /// The bytes of one record.
    fn record(&self, database: &Database, id: u64) -> Result<Option<Vec<u8>>, Fault>;

    /// The ids of all the records of one zoom and category.
    fn related(
        &self,
        database: &Database,
        zoom: Zoom,
        category: Option<&str>,
    ) -> Result<Vec<u64>, Fault>;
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

pub trait ChunkRows: Send {
    /// Makes `packed` the row at a place in the chunk, and gives its id. `None` if it is damaged.
    fn row(&mut self, place: usize, packed: &mut Vec<u8>) -> Option<u64>;
}

pub fn damaged_chunk(chunk: u32) -> Fault {
    Fault::damaged(format_args!("chunk {chunk} of the table"))
}
