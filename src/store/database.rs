//! Read-only connections to one SQLite file.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::{Connection, OpenFlags, OptionalExtension, Params, Row};

use super::Fault;
use super::checksums::Checksums;
use super::tables::SqlTable;
use crate::grid::{Address, TileId};
use crate::paths::with_suffix;

const MAGIC: &[u8; 16] = b"SQLite format 3\0";
const MOST_CONNECTIONS: usize = 8;

/// What SQLite adds to a file's name for the files that it keeps beside it.
pub const SIDE_FILES: [&str; 3] = ["-wal", "-shm", "-journal"];

pub type Metadata = HashMap<String, String>;

/// All connections are opened at once, so they keep reading the same file after a rebuild replaces it.
pub struct Database {
    connections: Vec<Mutex<Connection>>,
    checksums: Checksums,
    /// For each guarded table, the result of its key check once that has run: the damage found, or `None`.
    verdicts: Vec<(&'static str, OnceLock<Option<String>>)>,
}

impl Database {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let (mut header, file) = (Vec::new(), File::open(path).map_err(Fault::Open)?);
        let len = file.metadata().map_err(Fault::Open)?.len();
        file.take(18).read_to_end(&mut header).map_err(Fault::Open)?;
        let Some(&[high, low]) = header.strip_prefix(MAGIC) else { return Err(Fault::NotTiles) };
        // SQLite detects missing pages, but not a truncated last page.
        if !len.is_multiple_of(u16::from_be_bytes([high, low]).max(1).into()) {
            return Err(Fault::cut_short());
        }
        // A store is replaced, never edited, which spares SQLite a lock and a check on every read.
        // Another program's file may have changes in its write-ahead log, which `immutable` would ignore.
        let uri = uri(path, if log_of(path).is_some() { "mode=ro" } else { "immutable=1" });
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY
            | OpenFlags::SQLITE_OPEN_URI
            | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connect = |_| Connection::open_with_flags(&uri, flags).map(Mutex::new);
        let connections = (0..connections()).map(connect).collect::<Result<_, _>>()?;
        Ok(Self { connections, checksums: Checksums::default(), verdicts: Vec::new() })
    }

    /// Arranges for each of these tables to have its keys checked before it is first read.
    pub fn guard(&mut self, tables: &[&SqlTable], checksums: Checksums) {
        self.checksums = checksums;
        self.verdicts = tables.iter().map(|table| (table.name, OnceLock::new())).collect();
    }

    /// Turns off the check of each table's keys on first read, for a caller that checks the whole file.
    pub fn drop_guard(&self) {
        for (_, verdict) in &self.verdicts {
            _ = verdict.set(None);
        }
    }

    pub fn check_keys(&self, table: &SqlTable) -> Result<(), Fault> {
        let check = || match self.checksums.check_keys(&self.connection(), table) {
            Ok(()) => None,
            Err(Fault::Damaged(what)) => Some(what),
            Err(other) => Some(other.to_string()),
        };
        let wrong = self.verdict(table).and_then(|verdict| verdict.get_or_init(check).clone());
        wrong.map_or(Ok(()), |what| Err(Fault::Damaged(what)))
    }

    fn verdict(&self, table: &SqlTable) -> Option<&OnceLock<Option<String>>> {
        self.verdicts.iter().find(|(name, _)| *name == table.name).map(|(_, verdict)| verdict)
    }

    /// Borrows a connection, waiting if all are in use.
    pub fn connection(&self) -> MutexGuard<'_, Connection> {
        self.idle()
            .unwrap_or_else(|| self.connections[0].lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn idle(&self) -> Option<MutexGuard<'_, Connection>> {
        self.connections.iter().find_map(|connection| connection.try_lock().ok())
    }

    pub fn metadata(&self) -> Result<Metadata, Fault> {
        let connection = self.connection();
        let columns =
            "SELECT count(*) FROM pragma_table_info('metadata') m, pragma_table_info('tiles') t
                       WHERE lower(m.name) = 'value' AND lower(t.name) = 'tile_data'";
        if connection.query_row(columns, [], |row| row.get::<_, u32>(0))? == 0 {
            return Err(Fault::NotTiles);
        }
        let mut select = connection
            .prepare("SELECT name, CAST(value AS TEXT) FROM metadata WHERE value IS NOT NULL")?;
        Ok(select.query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?.collect::<Result<_, _>>()?)
    }

    pub fn blob(&self, table: &SqlTable, key: impl Params) -> Result<Option<Vec<u8>>, Fault> {
        self.check_keys(table)?;
        blob(&self.connection(), table, key)
    }

    /// `visit` must not use the database, whose connections may all be taken.
    pub fn each_row(
        &self,
        table: &SqlTable,
        select: &str,
        parameters: impl Params,
        mut visit: impl FnMut(&Row) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        self.check_keys(table)?;
        let connection = self.connection();
        let mut select = connection.prepare_cached(select)?;
        let mut rows = select.query(parameters)?;
        while let Some(row) = rows.next()? {
            visit(row)?;
        }
        Ok(())
    }

    pub fn tile(&self, table: &SqlTable, at: Address) -> Result<Option<Vec<u8>>, Fault> {
        self.blob(table, tile_key(at))
    }

    /// Reads a tile without waiting. `None` if no connection is free, or the key check has not yet passed.
    pub fn tile_if_idle(
        &self,
        table: &SqlTable,
        at: Address,
    ) -> Option<Result<Option<Vec<u8>>, Fault>> {
        let is_sound = self.verdict(table).is_none_or(|verdict| verdict.get() == Some(&None));
        self.idle().filter(|_| is_sound).map(|connection| blob(&connection, table, tile_key(at)))
    }

    /// Runs SQLite's check of the file's structure and indexes. Returns "ok", or the first fault.
    pub fn integrity_check(&self) -> Result<String, Fault> {
        Ok(self.connection().query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?)
    }
}

/// The write-ahead log beside a file, unless it has none or that is empty.
pub fn log_of(path: &Path) -> Option<PathBuf> {
    // SQLite keeps the log beside the real file, not beside a symbolic link to it.
    let real = path.is_symlink().then(|| path.canonicalize().ok()).flatten();
    let log = with_suffix(real.as_deref().unwrap_or(path), "-wal");
    log.metadata().is_ok_and(|about| about.len() > 0).then_some(log)
}

/// Checkpoints a file's write-ahead log into the file.
pub fn apply_log(path: &Path) -> Result<(), Fault> {
    Ok(Connection::open(path)?.pragma_update(None, "journal_mode", "DELETE")?)
}

/// How many connections, and so file descriptors, an open file has.
pub fn connections() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    (*CORES + 1).min(MOST_CONNECTIONS)
}

/// Makes all of the process's SQLite connections share one memory budget for their page caches.
pub fn limit_page_caches(bytes: i64) {
    _ = Connection::open_in_memory()
        .and_then(|any| any.pragma_update(None, "soft_heap_limit", bytes));
}

fn blob(
    connection: &Connection,
    table: &SqlTable,
    key: impl Params,
) -> Result<Option<Vec<u8>>, Fault> {
    let mut select = connection.prepare_cached(table.select)?;
    let found: Option<Option<_>> = select.query_row(key, |row| row.get(0)).optional()?;
    let lost = || Fault::damaged(format_args!("a row of its table `{}`", table.name));
    found.map(|content| content.ok_or_else(lost)).transpose()
}

fn tile_key(at: Address) -> impl Params {
    (at.z, at.x, at.tms_row())
}

/// The tile that a key in one of a store's tile tables stands for. `row` counts from the south.
pub fn tile_with_key(z: u8, x: u32, row: u32) -> Result<TileId, Fault> {
    let tile = Address::new(z, x, row).and_then(|at| Address { y: at.tms_row(), ..at }.tile());
    tile.ok_or_else(|| Fault::damaged("the list of tiles"))
}

/// The SQLite URI for a path, with `options` as its query string.
pub fn uri(path: &Path, options: &str) -> String {
    let name = percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
    format!("file:{name}?{options}")
}
