//! Checksums of what no blob's own checksum covers: the manifest, and the keys that rows are found by.
//!
//! A flipped bit in a key would hide a row, and the map would lack a tile or a shape with no error.
//! So each table's keys are checked before it is first read. That takes far less than reading the
//! whole store, since the largest tables have their keys in an index.

use std::collections::BTreeMap;

use rusqlite::Connection;
use rusqlite::types::ValueRef;
use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::tables::{Digest, SqlTable};

const MANIFEST: &str = "manifest";

/// Checksums of each table's keys, by table name, and of the manifest. Stores of early releases have none.
#[derive(Default, Serialize, Deserialize)]
pub struct Checksums(BTreeMap<String, String>);

/// For each table, a running hash of the keys of the rows written so far.
pub struct WrittenKeys(BTreeMap<&'static str, Digest>);

impl WrittenKeys {
    pub fn new(tables: &[&SqlTable]) -> Self {
        let keyed = tables.iter().filter(|table| !table.keys.is_empty());
        Self(keyed.map(|table| (table.name, Digest::default())).collect())
    }

    pub fn add(&mut self, table: &SqlTable, row: &[ValueRef]) {
        if let Some(digest) = self.0.get_mut(table.name) {
            digest.add(table.name, row[..table.keys.len()].iter().copied());
        }
    }

    pub fn finish(&self, manifest_json: &str, build: &str) -> Checksums {
        let tables = self.0.iter().map(|(name, digest)| ((*name).to_owned(), digest.to_hex()));
        let manifest = (MANIFEST.to_owned(), of_manifest(manifest_json, build));
        Checksums(tables.chain([manifest]).collect())
    }
}

impl Checksums {
    pub fn allow_manifest(&self, manifest_json: &str, build: &str) -> bool {
        self.0.get(MANIFEST).is_none_or(|stated| *stated == of_manifest(manifest_json, build))
    }

    /// Fails unless every row of the table can be found by its key. If the table has no checksum,
    /// SQLite compares the index with the rows instead.
    pub fn check_keys(&self, connection: &Connection, table: &SqlTable) -> Result<(), Fault> {
        let stated = self.0.get(table.name);
        if stated.is_none() || !table.has_index {
            check_structure(connection, table.name)?;
        }
        let Some(stated) = stated else { return Ok(()) };
        let keys = table.keys.join(", ");
        let order = if table.has_index { format!("ORDER BY {keys}") } else { String::new() };
        let mut select =
            connection.prepare(&format!("SELECT {keys} FROM {} {order}", table.name))?;
        let mut rows = select.query([])?;
        let mut digest = Digest::default();
        while let Some(row) = rows.next()? {
            digest.add(table.name, (0..table.keys.len()).filter_map(|key| row.get_ref(key).ok()));
        }
        if digest.to_hex() == *stated {
            Ok(())
        } else {
            Err(Fault::Damaged(format!("its table `{}` has lost or changed a row", table.name)))
        }
    }
}

/// Has SQLite check one table's pages, and that its indexes list just its rows.
pub fn check_structure(connection: &Connection, table: &str) -> Result<(), Fault> {
    let found: String =
        connection.query_row(&format!("PRAGMA integrity_check({table})"), [], |row| row.get(0))?;
    if found == "ok" { Ok(()) } else { Err(Fault::damaged(format_args!("its table `{table}`"))) }
}

fn of_manifest(json: &str, build: &str) -> String {
    let mut digest = Digest::default();
    digest.add(MANIFEST, [json.into(), build.into()].into_iter());
    digest.to_hex()
}
