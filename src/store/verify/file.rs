//! The file as a whole: its structure, its build id and its density tiles.

use super::Check;
use crate::encode::png;
use crate::store::metadata::MANIFEST_ROW;
use crate::store::tables::{self, Digest};
use crate::store::{Fault, Store};

pub fn check(store: &Store) -> Result<Vec<Check>, Fault> {
    let manifest = store.database.metadata()?.remove(MANIFEST_ROW).unwrap_or_default();
    let connection = store.database.connection();
    let structure: String = connection.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;

    let (mut digest, mut pictures, mut readable) = (Digest::default(), 0, 0);
    for table in tables::ALL {
        let mut select = connection.prepare(&format!("SELECT * FROM {}", table.name))?;
        let columns = select.column_count();
        let mut rows = select.query([])?;
        while let Some(row) = rows.next()? {
            digest.add(table.name, (0..columns).filter_map(|column| row.get_ref(column).ok()));
            if table.name == tables::DENSITY.name {
                pictures += 1;
                readable += u64::from(png::decode(&row.get::<_, Vec<u8>>("tile_data")?).is_some());
            }
        }
    }
    Ok(vec![
        Check::equal("SQLite's own check", "ok", structure),
        Check::equal("the content has its build id", &store.build, digest.finish(&manifest)),
        Check::equal("density tiles are whole pictures", pictures, readable),
    ])
}
