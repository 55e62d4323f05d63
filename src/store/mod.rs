//! The store: one MBTiles file with the vector tiles, and `stipple_` tables for everything else.
//! `docs/store.md` describes the format.

mod checks;
mod checksums;
mod content;
mod coverage;
mod database;
mod directory;
mod draft;
mod error;
mod file;
mod foreign;
mod format1;
mod format2;
mod fragment;
mod granularity;
mod manifest;
mod mask;
mod metadata;
mod open;
mod origin;
mod overwrite;
mod page_filler;
mod query;
mod sample;
mod tables;
mod tiles;
mod upgrade;
mod write;
mod write_lock;

pub use database::{apply_log, connections, limit_page_caches, log_of};
pub use directory::Chunk;
pub use draft::Draft;
pub use error::{Error, FORMAT, Fault};
pub use file::StoreFile;
pub use foreign::{Description, TileFormat, Tileset, is_pmtiles, unpack};
#[cfg(any(fuzzing, test))]
pub use format2::fuzzing;
pub use format2::{Attribute, BitSlices, Rows, StoredColumn, Values, short_rank};
pub use fragment::Fragments;
pub use granularity::Granularity;
pub use manifest::{About, Category, Lean, Manifest};
pub use mask::Mask;
pub use metadata::{tile_stats, vector_layers};
pub use open::Store;
pub use origin::Origin;
pub use overwrite::Overwrite;
pub use query::{Point, Selection};
pub use sample::SampledPoint;
pub use tables::TileTable;
pub use tiles::StoredTile;
pub use upgrade::{Upgraded, upgrade};
pub use write::Writer;
pub use write_lock::WriteLock;
