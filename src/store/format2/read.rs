//! Decodes the table: its directory, a chunk's columns, and a chunk's rows.

use std::sync::Arc;

use super::blob::unseal;
use super::column::EncodedColumn;
use super::packed::{Packed, PackedList};
use super::strings::Strings;
use super::tables::{self, COLUMNS, FEATURE_IDS, FIRST_ATTRIBUTE, StoredColumn, column_key};
use super::values::{Coding, Values};
use crate::grid::{Key, Rect};
use crate::store::database::Database;
use crate::store::directory::{Chunk, Directory};
use crate::store::error::Fault;
use crate::store::mask::Mask;
use crate::table::Value;

pub fn directory(database: &Database) -> Result<Directory, Fault> {
    let mut chunks = Vec::new();
    database.each_row(&tables::CHUNKS, tables::CHUNKS.select, [], |row| {
        let number = row.get(0)?;
        let key = |column| row.get(column).map(|bits: i64| Key(bits as u64));
        let rect = Rect { min: key(3)?.position(), max: key(4)?.position() };
        let counts = Packed::unseal(row.get(5)?)
            .and_then(|counts| counts.map(|n| n as u16).try_into().ok())
            .filter(|_| number as usize == chunks.len())
            .ok_or_else(|| Fault::damaged_chunk(number))?;
        chunks.push(Chunk { number, keys: key(1)?..=key(2)?, rect, counts });
        Ok(())
    })?;
    Ok(Directory(chunks))
}

/// The name of each category code.
pub fn categories(database: &Database) -> Result<Vec<String>, Fault> {
    let decode =
        |bytes| Some(Strings::new(&unseal(bytes)?)?.all()?.iter().map(str::to_owned).collect());
    let names = database.blob(&tables::DICTIONARY, [])?.and_then(decode);
    names.ok_or_else(|| Fault::damaged("the list of categories"))
}

/// The ids on one page of the index, each with its chunk. `None` if the page is damaged.
pub fn index_entries(page: Vec<u8>) -> Option<Vec<(u64, u32)>> {
    let bytes = &mut &unseal(page)?[..];
    let ids = Packed::take(bytes)?.map(|id| id);
    Some(ids.into_iter().zip(Packed::take(bytes)?.map(|chunk| chunk as u32)).collect())
}

/// Reads one column of a chunk that has `rows` rows.
pub fn values(
    database: &Database,
    chunk: u32,
    rows: usize,
    stored: StoredColumn,
) -> Result<Values, Fault> {
    let plain = |number| {
        let numbers = Some(integers(database, chunk, number)?).filter(|all| all.len() == rows);
        Ok::<_, Fault>(numbers.map(|all| Values::new(all.into_sequence(), Coding::Plain, None)))
    };
    let typed = |number| {
        let Some(column) = encoded(database, chunk, number)? else {
            let zeros = PackedList::of(&vec![0; rows]);
            return Ok(zeros.map(|zeros| Values::new(zeros, Coding::Plain, Some(Mask::NONE))));
        };
        let ids = column.is_ids().then(|| integers(database, chunk, FEATURE_IDS)).transpose()?;
        Ok(column.into_values(rows, &ids.map(|ids| ids.map(|id| id)).unwrap_or_default()))
    };
    let values = match stored {
        StoredColumn::Keys => plain(tables::KEYS),
        StoredColumn::MinZooms => plain(tables::MIN_ZOOMS),
        StoredColumn::Categories => plain(tables::CATEGORIES),
        StoredColumn::Ranks => plain(tables::RANKS),
        StoredColumn::Ids => plain(FEATURE_IDS),
        StoredColumn::Attribute(number) => typed(FIRST_ATTRIBUTE + number as u32),
        StoredColumn::Seconds(number) => typed(tables::FIRST_TIME + number as u32),
    };
    values?.ok_or_else(|| Fault::damaged_chunk(chunk))
}

/// Reads one of the built-in columns, such as the keys or the ids, which are plain integers.
fn integers(database: &Database, chunk: u32, column: u32) -> Result<Packed, Fault> {
    let blob = database.blob(&COLUMNS, [column_key(chunk, column)])?;
    blob.and_then(Packed::unseal).ok_or_else(|| Fault::damaged_chunk(chunk))
}

/// Reads the attribute that has this number among the stored columns. `None` if no row has a value in it.
pub fn attribute(
    database: &Database,
    chunk: u32,
    number: usize,
) -> Result<Option<EncodedColumn>, Fault> {
    encoded(database, chunk, FIRST_ATTRIBUTE + number as u32)
}

fn encoded(database: &Database, chunk: u32, column: u32) -> Result<Option<EncodedColumn>, Fault> {
    let decode = |blob| EncodedColumn::decode(&unseal(blob)?);
    let blob = database.blob(&COLUMNS, [column_key(chunk, column)])?;
    blob.map(|blob| decode(blob).ok_or_else(|| Fault::damaged_chunk(chunk))).transpose()
}

/// Some attributes of one chunk, to be read a row at a time.
pub struct Rows {
    chunk: u32,
    ids: Packed,
    /// Each column with its number, sorted by number.
    attributes: Vec<(usize, Attribute)>,
}

/// One attribute of one chunk, which a cache may share. `None` if no row has a value in it.
pub type Attribute = Arc<Option<EncodedColumn>>;

impl Rows {
    /// `wanted` has the numbers of the stored columns to read, and `attribute` reads one.
    pub fn read(
        database: &Database,
        chunk: u32,
        wanted: &[usize],
        attribute: impl Fn(usize) -> Result<Attribute, Fault>,
    ) -> Result<Self, Fault> {
        let mut attributes = Vec::new();
        for &number in wanted {
            attributes.push((number, attribute(number)?));
        }
        attributes.retain(|(_, column)| column.is_some());
        attributes.sort_by_key(|&(number, _)| number);
        attributes.dedup_by_key(|&mut (number, _)| number);
        Ok(Self { chunk, ids: integers(database, chunk, FEATURE_IDS)?, attributes })
    }

    /// Writes the chunk's row at `place` into `packed`, and returns its id.
    pub fn row(&self, place: usize, packed: &mut Vec<u8>) -> Result<u64, Fault> {
        packed.clear();
        self.each_value(place, |number, value| value.pack(number, packed))?;
        self.id(place)
    }

    #[inline]
    pub fn id(&self, place: usize) -> Result<u64, Fault> {
        self.ids.get(place).ok_or_else(|| Fault::damaged_chunk(self.chunk))
    }

    /// Calls `visit` with each value of the row at `place`, after its column's number.
    #[inline]
    pub fn each_value<'a>(
        &'a self,
        place: usize,
        mut visit: impl FnMut(usize, Value<'a>),
    ) -> Result<(), Fault> {
        for (number, column) in &self.attributes {
            let Some(column) = &**column else { continue };
            let id = if column.is_ids() { self.id(place)? } else { 0 };
            let value = column.get(place, id).ok_or_else(|| Fault::damaged_chunk(self.chunk))?;
            value.inspect(|&value| visit(*number, value));
        }
        Ok(())
    }
}
