//! Store format 2: a columnar table in one Morton order, cut into chunks of equally many rows.
//! `docs/store.md` gives the bytes.

mod areas;
mod blob;
mod column;
mod encode;
mod packed;
mod read;
mod slices;
mod strings;
mod tables;
mod values;

pub use areas::{area_pages, read_areas};
pub use blob::{compress, decompress, seal, unseal};
pub use encode::{EncodedChunk, dictionary, index_page, integers, short_rank};
pub use packed::Packed;
pub use read::{Attribute, Rows, attribute, categories, directory, index_entries, values};
pub use slices::BitSlices;
pub use tables::{
    ALL, AREAS, CHUNKS, COLUMNS, DICTIONARY, RELATED, SHAPES, StoredColumn, column_key,
};
pub use values::Values;
