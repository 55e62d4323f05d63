//! Writes a store beside its target, and puts it in place when it is whole.

use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, params_from_iter};

use super::database::{SIDE_FILES, uri};
use super::draft::Draft;
use super::tables::{self, Digest, SqlTable};
use super::{About, Fault, Manifest, Origin, Overwrite, metadata};
use crate::grid::TileId;
use crate::paths::with_suffix;

/// No journal and no syncs: until it is published, a draft is worth nothing.
const SETUP: &str = "
    PRAGMA page_size = 16384;
    PRAGMA journal_mode = OFF;
    PRAGMA application_id = 0x4d504258;
    PRAGMA synchronous = OFF;
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA cache_size = -8192;
    BEGIN;
    CREATE TABLE metadata (name TEXT PRIMARY KEY, value TEXT);
";

pub struct Writer {
    connection: Connection,
    digest: Digest,
    draft: Draft,
}

/// A store that is in place.
pub struct Written {
    pub build: String,
    pub bytes: u64,
}

impl Writer {
    /// With `force`, it may replace any file.
    pub fn create(target: &Path, force: bool) -> Result<Self, Fault> {
        Self::with_tables(
            Draft::beside(target, Overwrite::Mbtiles.or_any_file(force))?,
            &tables::ALL,
        )
    }

    /// For an MBTiles file that is not a store.
    pub fn create_plain(draft: Draft) -> Result<Self, Fault> {
        Self::with_tables(draft, &[&tables::TILES])
    }

    fn with_tables(draft: Draft, tables: &[&SqlTable]) -> Result<Self, Fault> {
        // Nobody else knows of a draft, and some network file systems have no locks.
        let connection = Connection::open(uri(&draft.path(), "nolock=1")).map_err(Fault::write)?;
        for sql in std::iter::once(SETUP).chain(tables.iter().map(|table| table.create)) {
            connection.execute_batch(sql).map_err(Fault::write)?;
        }
        Ok(Self { connection, digest: Digest::default(), draft })
    }

    /// The folder being written to, which is also the place for scratch data.
    pub fn folder(&self) -> &Path {
        self.draft.destination()
    }

    pub fn tiles(&mut self, tiles: &[(TileId, Vec<u8>)]) -> Result<(), Fault> {
        self.insert(&tables::TILES, tiles.iter().map(tile_row))
    }

    pub fn density_tiles(&mut self, tiles: &[(TileId, Vec<u8>)]) -> Result<(), Fault> {
        self.insert(&tables::DENSITY, tiles.iter().map(tile_row))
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
        origin: &Origin,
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
    let [z, x, y] =
        [tile.zoom.level(), tile.x, tile.tms_row()].map(|n| ValueRef::Integer(n.into()));
    [z, x, y, ValueRef::Blob(bytes)]
}
