//! A store's areas and their totals, serialised as two lists and cut into compressed pages.
//!
//! Each page is one Zstandard frame. End to end they hold two lists, in the wire format of
//! [postcard](https://postcard.jamesmunns.com/wire-format), with one entry an area:
//!
//! 1. Its id; a packed row of its attributes; its km²; its label's position; and for each part its rings, the
//!    outer one first. Each vertex is a difference from the one before in its ring, in the units of a key.
//! 2. Its count; the code and count of its commonest categories; and each aggregate, which may be absent.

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
