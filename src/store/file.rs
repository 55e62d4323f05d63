//! A store's file while it is written beside its target, which it replaces when it is whole.

use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, params_from_iter};

use super::checksums::WrittenKeys;
use super::database::{SIDE_FILES, uri};
use super::draft::Draft;
use super::tables::{self, Digest, SqlTable};
use super::write_lock::WriteLock;
use super::{About, Fault, Manifest, Origin, Overwrite, format2, metadata};
use crate::paths::with_suffix;

/// No journal and no syncs, since a draft that is cut short is discarded anyway.
const SETUP: &str = "
    PRAGMA journal_mode = OFF;
    PRAGMA application_id = 0x4d504258;
    PRAGMA synchronous = OFF;
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA cache_size = -8192;
    BEGIN;
    CREATE TABLE metadata (name TEXT PRIMARY KEY, value TEXT);
";

pub(super) const PAGE_BYTES: usize = 16 << 10;
/// Where a [`Writer`](super::Writer) puts its rows.
pub trait RowSink {
    /// `values` are rows of `width` values each, end to end.
    fn insert(&mut self, table: &SqlTable, values: &[ValueRef], width: usize) -> Result<(), Fault>;
}

pub struct StoreFile {
    connection: Connection,
    digest: Digest,
    keys: WrittenKeys,
    draft: Draft,
    /// The lock of an update, which has held it since it read the store that this replaces.
    pub turn: Option<WriteLock>,
}

/// The build id and size of a store that has been published.
pub struct WrittenStore {
    pub build: String,
    pub bytes: u64,
}

impl StoreFile {
    /// Starts a store that may replace an MBTiles file at `target` or, with `force`, any file.
    pub fn create(target: &Path, force: bool) -> Result<Self, Fault> {
        let draft = Draft::beside(target, Overwrite::Mbtiles.or_any_file(force))?;
        Self::with_tables(draft, &format2::ALL)
    }

    /// Starts a plain MBTiles file, which has none of a store's own tables.
    pub fn create_plain(draft: Draft) -> Result<Self, Fault> {
        Self::with_tables(draft, &[&tables::TILES])
    }

    fn with_tables(draft: Draft, tables: &[&SqlTable]) -> Result<Self, Fault> {
        // No locking: no other process opens a draft, and some network file systems have no locks.
        let connection = Connection::open(uri(&draft.path(), "nolock=1")).map_err(Fault::write)?;
        connection.pragma_update(None, "page_size", PAGE_BYTES as i64).map_err(Fault::write)?;
        for sql in std::iter::once(SETUP).chain(tables.iter().map(|table| table.create)) {
            connection.execute_batch(sql).map_err(Fault::write)?;
        }
        Ok(Self {
            connection,
            digest: Digest::default(),
            keys: WrittenKeys::new(tables),
            draft,
            turn: None,
        })
    }

    /// The folder being written to, which is also the place for scratch data.
    pub fn folder(&self) -> &Path {
        self.draft.destination()
    }

    /// The build id that the store would have with this manifest.
    pub fn build_id(&self, manifest: &Manifest) -> Result<String, Fault> {
        Ok(self.digest.clone().finish(&serde_json::to_string(manifest).map_err(Fault::write)?))
    }

    pub fn publish(
        mut self,
        about: &About,
        origin: Option<&Origin>,
        manifest: &Manifest,
    ) -> Result<WrittenStore, Fault> {
        let json = serde_json::to_string(manifest).map_err(Fault::write)?;
        let build = std::mem::take(&mut self.digest).finish(&json);
        let checksums = serde_json::json!(self.keys.finish(&json, &build)).to_string();
        let rows = metadata::rows(about, origin, manifest, json, &build);
        let bytes = self.publish_plain(rows.chain([(metadata::CHECKSUMS_ROW, checksums)]))?;
        Ok(WrittenStore { build, bytes })
    }

    /// Puts the file in place with these metadata rows, and returns its size.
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
        let turn = |target: &Path| self.turn.or_else(|| WriteLock::take_if_in_use(target));
        let bytes = self.draft.publish_holding(turn)?;
        // SQLite would otherwise apply the replaced file's log to the new file.
        for path in side_files {
            _ = std::fs::remove_file(path);
        }
        Ok(bytes)
    }
}

impl RowSink for StoreFile {
    fn insert(&mut self, table: &SqlTable, values: &[ValueRef], width: usize) -> Result<(), Fault> {
        let mut insert = self.connection.prepare_cached(table.insert).map_err(Fault::write)?;
        for row in values.chunks(width) {
            self.digest.add(table.name, row.iter().copied());
            self.keys.add(table, row);
            insert.execute(params_from_iter(row)).map_err(Fault::write)?;
        }
        Ok(())
    }
}
