//! The store: one MBTiles file with the vector tiles, and `stipple_` tables for everything else.
//! `docs/store.md` describes the format.

mod coverage;
mod database;
mod directory;
mod draft;
mod error;
mod foreign;
mod format;
mod format1;
mod format2;
mod manifest;
mod mask;
mod metadata;
mod open;
mod origin;
mod overwrite;
mod page_filler;
mod query;
mod sample;
mod source;
mod tables;
mod tiles;
mod verify;
mod view;
mod write;

pub use database::{apply_log, connections, limit_page_caches, log_of};
pub use directory::Chunk;
pub use draft::Draft;
pub use error::{Error, FORMAT, Fault};
pub use foreign::{Description, TileFormat, Tileset, is_pmtiles, unpack};
pub use format2::{Slices, Stored, Values};
pub use manifest::{About, Category, Lean, Manifest};
pub use mask::Mask;
pub use metadata::{tile_stats, vector_layers};
pub use open::Store;
pub use origin::Origin;
pub use overwrite::Overwrite;
pub use query::{IsAbandoned, Point, Selection, Viewport};
pub use sample::Sampled;
pub use source::StoreSource;
pub use tables::TileTable;
pub use tiles::{Tiles, along_the_curve, bare_points};
pub use verify::verify;
pub use view::View;
pub use write::Writer;
