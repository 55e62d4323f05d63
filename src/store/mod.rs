//! The store: one MBTiles file with the vector tiles, and `stipple_` tables for everything else.
//! `docs/store.md` describes the format.

mod coverage;
mod database;
mod draft;
mod error;
mod foreign;
mod manifest;
mod metadata;
mod origin;
mod overwrite;
mod points;
mod sample;
mod shapes;
mod tables;
mod tiles;
mod verify;
mod write;

use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

pub use database::{apply_log, connections, limit_page_caches, log_of};
pub use draft::Draft;
pub use error::{Error, Fault};
pub use foreign::{Description, TileFormat, Tileset, is_pmtiles, unpack};
pub use manifest::{About, Category, Manifest, Roles, ZoomSummary};
pub use metadata::{tile_stats, vector_layers};
pub use origin::Origin;
pub use overwrite::Overwrite;
pub use points::{IsAbandoned, Point, Selection, Viewport};
pub use sample::Sampled;
pub use shapes::{
    Records as ShapeRecords, decode as decode_shape, decode_drawn as decode_drawn_shape,
};
pub use verify::{Check, verify};
pub use write::Writer;

use self::database::Database;
use crate::grid::Position;
use crate::paths::has_extension;

/// The format that this version writes, and the newest that it reads.
pub const FORMAT: u32 = 1;

/// An open store. It is only read, and any number of threads may read it at once.
pub struct Store {
    database: Database,
    pub format: u32,
    /// A hash of the content.
    pub build: String,
    pub about: About,
    pub manifest: Manifest,
    /// Not every store has one.
    pub origin: Option<Origin>,
    directory: points::Directory,
    /// Where the sample's typical points are, once that has been needed.
    typical: OnceLock<Vec<Position>>,
    /// Whether all of the content has been found to match the build id.
    is_checked: AtomicBool,
}

impl Store {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::read(path).map_err(|fault| Error::new(path, fault))
    }

    /// [`Store::open`], for a caller that knows the file by another name.
    pub fn read(path: &Path) -> Result<Self, Fault> {
        let database = Database::open(path)?;
        let metadata::Identity { format, build, about, manifest, origin } =
            metadata::read(&database.metadata()?)?;
        let directory = points::Directory::load(&database)?;
        Ok(Self {
            database,
            format,
            build,
            about,
            manifest,
            origin,
            directory,
            typical: OnceLock::new(),
            is_checked: false.into(),
        })
    }

    /// Whether the file at `path` is meant to be a store, rather than input.
    pub fn is_at(path: &Path) -> bool {
        let has_tiles = || Database::open(path).and_then(|database| database.metadata()).is_ok();
        // Looking into a pipe would take its first bytes.
        has_extension(path, &["mbtiles"]) || (path.is_file() && has_tiles())
    }
}
