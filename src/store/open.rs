//! An open store.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use super::database::Database;
use super::directory::Directory;
use super::error::{Error, Fault};
use super::format::Format;
use super::format1::Format1;
use super::format2::{self, Format2};
use super::manifest::{About, Manifest};
use super::metadata::{self, Identity};
use super::origin::Origin;
use crate::grid::{Position, TileId, Zoom};
use crate::layers::{CountedAreas, areas};
use crate::paths::has_extension;

/// It is only read, and any number of threads may read it at once.
pub struct Store {
    pub(super) database: Database,
    pub format: u32,
    /// A hash of the content.
    pub build: String,
    pub about: About,
    pub manifest: Manifest,
    /// Not every store has one.
    pub origin: Option<Origin>,
    /// Reads the parts that differ between formats.
    pub(super) content: Box<dyn Format>,
    pub(super) directory: Directory,
    /// Where the sample's typical points are, once that has been needed.
    pub(super) typical: OnceLock<Vec<Position>>,
    /// Read when they are first needed.
    areas: OnceLock<CountedAreas>,
    /// Whether all of the content has been found to match the build id.
    pub(super) is_checked: AtomicBool,
}

impl Store {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::read(path).map_err(|fault| Error::new(path, fault))
    }

    /// [`Store::open`], for a caller that knows the file by another name.
    pub fn read(path: &Path) -> Result<Self, Fault> {
        let mut database = Database::open(path)?;
        let Identity { format, build, about, manifest, origin, checksums } =
            metadata::read(&database)?;
        let content: Box<dyn Format> =
            if format == 1 { Box::new(Format1) } else { Box::new(Format2::new(&manifest)?) };
        database.guard(content.tables(), checksums);
        Ok(Self {
            directory: content.directory(&database)?,
            database,
            format,
            build,
            about,
            manifest,
            origin,
            content,
            typical: OnceLock::new(),
            areas: OnceLock::new(),
            is_checked: false.into(),
        })
    }

    pub fn areas(&self) -> Result<Option<&CountedAreas>, Fault> {
        if self.areas.get().is_none() && self.manifest.has(areas::NAME) {
            // Threads that come at once each read them, since one of rayon's must not wait for another.
            _ = self.areas.set(format2::read_areas(&self.database)?);
        }
        Ok(self.areas.get())
    }

    /// The tiles of one zoom that are listed for the areas' sake.
    pub fn area_tiles(&self, zoom: Zoom) -> Result<BTreeSet<TileId>, Fault> {
        let both = self.manifest.areas().zip(self.areas()?);
        Ok(both.map(|(plan, areas)| plan.tiles(&areas.outlines, zoom)).unwrap_or_default())
    }

    /// Whether the file at `path` is meant to be a store, rather than input.
    pub fn is_at(path: &Path) -> bool {
        let has_tiles = || Database::open(path).and_then(|database| database.metadata()).is_ok();
        // Looking into a pipe would take its first bytes.
        has_extension(path, &["mbtiles"]) || (path.is_file() && has_tiles())
    }
}
