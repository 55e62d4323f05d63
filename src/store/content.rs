//! Checks a file's whole content against its build id.

use super::database::Database;
use super::error::Fault;
use super::metadata::MANIFEST_ROW;
use super::tables::{Digest, SqlTable};

impl Database {
    /// Reads every row of `tables`, and fails if they are not those that `build` wrote.
    pub fn check_content(&self, tables: &[&SqlTable], build: &str) -> Result<(), Fault> {
        if self.integrity_check()? == "ok" && self.content_id(tables)? == build {
            return Ok(());
        }
        Err(Fault::Damaged("its content does not match its build id".to_owned()))
    }

    /// Computes the build id from the manifest and the rows of `tables`.
    pub fn content_id(&self, tables: &[&SqlTable]) -> Result<String, Fault> {
        let manifest = self.metadata()?.remove(MANIFEST_ROW).unwrap_or_default();
        let connection = self.connection();
        let mut digest = Digest::default();
        for table in tables {
            let mut select = connection.prepare(&format!("SELECT * FROM {}", table.name))?;
            let columns = select.column_count();
            let mut rows = select.query([])?;
            while let Some(row) = rows.next()? {
                digest.add(table.name, (0..columns).filter_map(|column| row.get_ref(column).ok()));
            }
        }
        Ok(digest.finish(&manifest))
    }
}
