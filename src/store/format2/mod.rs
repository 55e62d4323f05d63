//! Store format 2: a columnar table in one Morton order, cut into chunks of equally many rows.
//! `docs/store.md` gives the bytes.

mod blob;
mod column;
mod encode;
mod packed;
mod read;
mod strings;
mod tables;

pub use blob::{compress, seal};
pub use encode::{EncodedChunk, dictionary, index_page, integers};
pub use packed::Packed;
pub use read::Format2;
pub use tables::{ALL, CHUNKS, COLUMNS, DICTIONARY, RELATED, SHAPES, column_key};
