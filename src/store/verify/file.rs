//! The file as a whole: its structure, its build id and its density tiles.

use std::sync::atomic::Ordering::Relaxed;

use crate::encode::png;
use crate::layers::Check;
use crate::store::metadata::MANIFEST_ROW;
use crate::store::tables::{self, Digest};
use crate::store::{Fault, Store};

pub fn check(store: &Store) -> Result<Vec<Check>, Fault> {
    let (structure, build) = (store.database.integrity_check()?, store.content_id()?);
    let connection = store.database.connection();
    let mut select =
        connection.prepare(&format!("SELECT tile_data FROM {}", tables::DENSITY.name))?;
    let (mut pictures, mut readable) = (0, 0);
    for picture in select.query_map([], |row| row.get::<_, Vec<u8>>(0))? {
        pictures += 1;
        readable += u64::from(png::decode(&picture?).is_some());
    }
    Ok(vec![
        Check::equal("SQLite's own check", "ok", structure),
        Check::equal("the content has its build id", &store.build, build),
        Check::equal("density tiles are whole pictures", pictures, readable),
    ])
}

impl Store {
    /// Reads every row, and fails if they are not those that the build wrote.
    pub fn check_content(&self) -> Result<(), Fault> {
        if self.database.integrity_check()? == "ok" && self.content_id()? == self.build {
            self.is_checked.store(true, Relaxed);
            self.database.drop_guard();
            return Ok(());
        }
        Err(Fault::Damaged("its content does not match its build id".to_owned()))
    }

    fn content_id(&self) -> Result<String, Fault> {
        let manifest = self.database.metadata()?.remove(MANIFEST_ROW).unwrap_or_default();
        let (connection, mut digest) = (self.database.connection(), Digest::default());
        for table in self.content.tables() {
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
