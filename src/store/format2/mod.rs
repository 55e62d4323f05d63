//! Store format 2: a columnar table in one Morton order, cut into chunks of equally many rows.
//! `docs/store.md` gives its tables.
//!
//! # Blobs
//!
//! Each blob of the table, its index, the shapes and the areas ends with a checksum: the low four bytes of the XXH3-64
//! of the rest. All that is fixed in width is little-endian, and other integers are base-128 varints.
//!
//! A **list** of integers is bit-packed in blocks of 32. It has its count; for each block, the zigzag difference of its
//! least value from the previous block's, and a byte that gives its width in bits; and then each block's differences
//! from its least value. A block wider than 32 bits has its low halves first.
//!
//! **Strings** run to the end of their blob, in pages of about 16 kB. A page is a count, and a Zstandard
//! frame with its length. The frame has each string with its length.
//!
//! Columns 0 to 15 are one list each. An attribute is a byte of kind; a list of the rows that have a
//! value, which is empty if all have; and then:
//!
//! | Kind | Values |
//! |---|---|
//! | 0 | Nothing: they are the feature ids |
//! | 1 | A list of booleans |
//! | 2 | A list of integers, each with its sign bit flipped |
//! | 3 | A list of doubles, by their bits |
//! | 4 | A list of codes and the strings that they stand for; or an empty list, and every string |
//! | 5 | For mixed types: an empty list, and for each value a string that holds a packed row of that value alone |
//! | 16 + n | As 2, to be divided by 10ⁿ |
//!
//! A **packed row** is a sequence of cells, with none for a missing value. A cell is the integer
//! `column × 4 + kind`, then its value. Columns count from 0 in the manifest's order.
//!
//! | Kind | Value |
//! |---|---|
//! | 0 | Text: a length, then UTF-8 |
//! | 1 | An integer, in zigzag form |
//! | 2 | A double |
//! | 3 | A boolean: one byte |

mod areas;
mod blob;
mod column;
mod encode;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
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
