//! A store's areas and their totals, serialised as two lists and cut into compressed pages.

use super::blob::{compress, decompress, seal, unseal};
use super::tables::AREAS;
use crate::layers::{AreaRecord, Totals};
use crate::store::database::Database;
use crate::store::error::Fault;

const PAGE_BYTES: usize = 1 << 20;

pub fn area_pages(areas: &[AreaRecord], totals: &[Totals]) -> Result<Vec<Vec<u8>>, Fault> {
    let bytes = postcard::to_allocvec(&(areas, totals)).map_err(Fault::write)?;
    Ok(bytes.chunks(PAGE_BYTES).map(|page| seal(compress(page))).collect())
}

pub fn read_areas(database: &Database) -> Result<(Vec<AreaRecord>, Vec<Totals>), Fault> {
    let (damaged, mut bytes) = (|| Fault::damaged("the list of areas"), Vec::new());
    database.each_row(&AREAS, AREAS.select, [], |row| {
        bytes.extend(unseal(row.get(0)?).and_then(|page| decompress(&page)).ok_or_else(damaged)?);
        Ok(())
    })?;
    let lists: Option<(Vec<AreaRecord>, Vec<Totals>)> = postcard::from_bytes(&bytes).ok();
    lists.filter(|lists| lists.0.len() == lists.1.len()).ok_or_else(damaged)
}
