//! Checks of the file as a whole: its structure, its build id and its density tiles.

use std::sync::atomic::Ordering::Relaxed;

use crate::encode::png;
use crate::layers::Check;
use crate::store::{Fault, Store, format2, tables};

impl Store {
    pub fn check_file(&self) -> Result<Vec<Check>, Fault> {
        let structure = self.database.integrity_check()?;
        let build = self.database.content_id(&format2::ALL)?;
        let connection = self.database.connection();
        let mut select =
            connection.prepare(&format!("SELECT tile_data FROM {}", tables::DENSITY.name))?;
        let (mut pictures, mut readable) = (0, 0);
        for picture in select.query_map([], |row| row.get::<_, Vec<u8>>(0))? {
            pictures += 1;
            readable += u64::from(png::decode(&picture?).is_some());
        }
        Ok(vec![
            Check::equal("SQLite's own check", "ok", structure),
            Check::equal("the content has its build id", &self.content_id, build),
            Check::equal("density tiles are whole pictures", pictures, readable),
        ])
    }

    /// Turns off the check of each table's keys on first read, for a caller that checks the whole file.
    pub fn drop_guard(&self) {
        self.database.drop_guard();
    }

    /// Reads every row, and fails if they are not those that the build wrote.
    pub fn check_content(&self) -> Result<(), Fault> {
        self.database.check_content(&format2::ALL, &self.content_id)?;
        self.is_checked.store(true, Relaxed);
        self.database.drop_guard();
        Ok(())
    }
}
