//! The tiles that a build drew ahead of time.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;

use super::database::tile_with_key;
use super::error::Fault;
use super::open::Store;
use super::tables::{self, TileTable};
use crate::encode::gzip;
use crate::grid::{TileId, Zoom};

/// What a store has of one tile.
pub enum StoredTile {
    Bytes(Vec<u8>),
    Empty,
    /// The tile must be drawn from the table, and may turn out to be empty.
    Absent,
}

impl StoredTile {
    fn new(bytes: Option<Vec<u8>>, is_zoom_whole: impl FnOnce() -> bool) -> Self {
        match bytes {
            Some(bytes) => Self::Bytes(bytes),
            None if is_zoom_whole() => Self::Empty,
            None => Self::Absent,
        }
    }
}

impl Store {
    /// The stored tile, gzipped and unchecked: damage shows only when it is inflated.
    pub fn stored_vector_tile(&self, tile: TileId) -> Result<StoredTile, Fault> {
        let bytes = self.database.tile(self.manifest.vector_table(tile.zoom).sql(), tile.into())?;
        Ok(StoredTile::new(bytes, || self.manifest.is_all_stored(tile.zoom)))
    }

    /// The stored density tile: a PNG at the default resolution and bandwidth.
    pub fn stored_density_tile(&self, tile: TileId) -> Result<StoredTile, Fault> {
        let bytes = self.database.tile(&tables::DENSITY, tile.into())?;
        Ok(StoredTile::new(bytes, || self.manifest.density_drawn_to >= Some(tile.zoom)))
    }

    /// The gzipped vector tile, or `Some(Ok(None))` if it is empty. `None` if getting it would mean
    /// drawing it or waiting for another thread's read.
    pub fn vector_tile_if_at_hand(&self, tile: TileId) -> Option<Result<Option<Vec<u8>>, Fault>> {
        let table = self.manifest.vector_table(tile.zoom);
        match self.database.tile_if_idle(table.sql(), tile.into())? {
            Ok(None) if !self.manifest.is_all_stored(tile.zoom) => None,
            stored => Some(
                stored.and_then(|stored| stored.map(|bytes| self.checked(tile, bytes)).transpose()),
            ),
        }
    }

    /// Checks a stored vector tile against its gzip checksum, unless the whole store is known to be sound.
    pub fn checked(&self, tile: TileId, gzipped: Vec<u8>) -> Result<Vec<u8>, Fault> {
        let is_sound = self.is_checked.load(Relaxed) || gzip::inflate(&gzipped).is_some();
        if is_sound { Ok(gzipped) } else { Err(Fault::damaged_tile(tile)) }
    }

    /// A zoom's vector tiles. `None` if the store holds only some of them.
    pub fn stored_vector_tiles_at(&self, zoom: Zoom) -> Result<Option<BTreeSet<TileId>>, Fault> {
        const SELECT: &str = "SELECT tile_column, tile_row FROM tiles WHERE zoom_level = ?";
        if self.manifest.vector_table(zoom) != TileTable::Vector {
            return Ok(None);
        }
        let mut tiles = BTreeSet::new();
        self.database.each_row(&tables::TILES, SELECT, [zoom.get()], |row| {
            let (x, row) = row.try_into()?;
            tiles.insert(tile_with_key(zoom.get(), x, row)?);
            Ok(())
        })?;
        Ok(Some(tiles))
    }
}
