//! An open store.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use super::database::Database;
use super::directory::Directory;
use super::error::{Error, FORMAT, Fault};
use super::format1;
use super::format2;
use super::manifest::{About, Manifest};
use super::mask::Mask;
use super::metadata::{self, StoreIdentity};
use super::origin::Origin;
use crate::grid::{Position, TileId, Zoom};
use crate::layers::{AreaRecord, CountedAreas, Outlines, TileSpan, areas};
use crate::paths::has_extension;
use crate::progress::Stages;
use crate::table::Partitions;
use crate::temporary::TemporaryFolder;

/// A store is only read, and any number of threads may read it at once.
pub struct Store {
    pub(super) database: Database,
    /// The format of the file that was opened.
    pub format: u32,
    /// The build id: a hash of the opened file's content.
    pub build: String,
    /// The build id of the file that is actually read. It differs from `build` for a converted copy.
    pub(super) content_id: String,
    pub about: About,
    pub manifest: Manifest,
    /// What the store was built from. Not every store records it.
    pub origin: Option<Origin>,
    pub(super) directory: Directory,
    /// The masks of every row of a full chunk, and of the last chunk.
    pub(super) all_rows: [Mask; 2],
    /// The name of each category code. Read on first use.
    pub(super) categories: OnceLock<Vec<String>>,
    /// For each zoom, the first id and the span of each page of shapes. Read on first use.
    pub(super) pages: OnceLock<Vec<Vec<(u64, TileSpan)>>>,
    /// The positions of the sample's randomly drawn points. Read on first use.
    pub(super) typical: OnceLock<Vec<Position>>,
    /// The areas with their totals. Read on first use.
    areas: OnceLock<CountedAreas>,
    /// Whether all of the content has been found to match the build id.
    pub(super) is_checked: AtomicBool,
    /// Holds the converted copy of a store of an earlier format. It is dropped after `database`.
    copy: Option<TemporaryFolder>,
}

impl Store {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::read(path).map_err(|fault| Error::new(path, fault))
    }

    /// [`Store::open`], for a caller that knows the file by another name.
    pub fn read(path: &Path) -> Result<Self, Fault> {
        let mut database = Database::open(path)?;
        let identity = metadata::read(&database)?;
        if identity.format < FORMAT {
            return Self::converted(database, identity).map_err(|fault| match fault {
                Fault::Write(cause) => Fault::Unconverted(cause),
                other => other,
            });
        }
        let StoreIdentity { format, build, about, manifest, origin, checksums } = identity;
        let chunk_rows = manifest.chunk_rows;
        if !chunk_rows.is_power_of_two() || chunk_rows > Partitions::MOST_CHUNK_ROWS {
            return Err(Fault::damaged("the size of its chunks"));
        }
        let last_rows = manifest.points.saturating_sub(1) as usize % chunk_rows + 1;
        database.guard(&format2::ALL, checksums);
        Ok(Self {
            directory: format2::directory(&database)?,
            all_rows: [chunk_rows, last_rows].map(Mask::first),
            categories: OnceLock::new(),
            pages: OnceLock::new(),
            database,
            format,
            content_id: build.clone(),
            build,
            about,
            manifest,
            origin,
            typical: OnceLock::new(),
            areas: OnceLock::new(),
            is_checked: false.into(),
            copy: None,
        })
    }

    /// Opens a store of an earlier format by way of a temporary copy in the newest.
    fn converted(database: Database, identity: StoreIdentity) -> Result<Self, Fault> {
        let folder = TemporaryFolder::new().map_err(Fault::write)?;
        let path = folder.path().join("converted.mbtiles");
        format1::convert(database, &identity, &path, &mut Stages::new(&|_| ()))?;
        let mut store = Self::read(&path)?;
        store.format = identity.format;
        store.build = identity.build;
        store.copy = Some(folder);
        Ok(store)
    }

    pub fn areas(&self) -> Result<Option<&CountedAreas>, Fault> {
        if self.areas.get().is_none() && self.manifest.has(areas::NAME) {
            // Racing threads each read the areas, since a rayon thread must not wait for another.
            let (records, totals) = format2::read_areas(&self.database)?;
            _ = self
                .areas
                .set(CountedAreas { outlines: Outlines::new(records), totals: totals.into() });
        }
        Ok(self.areas.get())
    }

    /// The areas as the build was given them. The store must have the areas layer.
    pub fn area_records(&self) -> Result<Vec<AreaRecord>, Fault> {
        Ok(format2::read_areas(&self.database)?.0)
    }

    /// The tiles of one zoom that the areas' outlines reach. Empty past the areas' last fully stored zoom.
    pub fn area_tiles(&self, zoom: Zoom) -> Result<BTreeSet<TileId>, Fault> {
        let both = self.manifest.areas().zip(self.areas()?);
        Ok(both.map(|(plan, areas)| plan.tiles(&areas.outlines, zoom)).unwrap_or_default())
    }

    /// Whether the file at `path` is meant to be a store, rather than input.
    pub fn is_at(path: &Path) -> bool {
        let has_tiles = || Database::open(path).and_then(|database| database.metadata()).is_ok();
        // Only a regular file is probed, since reading a pipe would consume its first bytes.
        has_extension(path, &["mbtiles"]) || (path.is_file() && has_tiles())
    }
}
