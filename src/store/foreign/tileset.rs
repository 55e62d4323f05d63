//! An open tileset, either MBTiles or PMTiles.

use std::io::Read;
use std::path::Path;

use super::compression::without_rare_compression;
use super::description::{Description, as_text};
use super::{mbtiles, pmtiles};
use crate::grid::Address;
use crate::store::database::Database;
use crate::store::{Fault, tables};

pub struct Tileset {
    pub description: Description,
    container: Container,
}

enum Container {
    Mbtiles(Database),
    Pmtiles(Box<pmtiles::Archive>),
}

impl Tileset {
    /// `name` is used if the tileset's metadata gives none.
    pub fn open(path: &Path, name: &str) -> Result<Self, Fault> {
        let (mut description, container) = if is_pmtiles(path) {
            let archive = pmtiles::Archive::open(path)?;
            (archive.describe()?, Container::Pmtiles(Box::new(archive)))
        } else {
            let database = Database::open(path)?;
            (mbtiles::describe(&database)?, Container::Mbtiles(database))
        };
        let about = &mut description.about;
        if about.name.is_empty() {
            name.clone_into(&mut about.name);
        }
        about.attribution = about.attribution.as_deref().map(as_text);
        Ok(Self { description, container })
    }

    /// Runs SQLite's integrity check on an MBTiles file. A PMTiles archive was checked when it was opened.
    pub fn check_structure(&self) -> Result<(), Fault> {
        let Container::Mbtiles(database) = &self.container else { return Ok(()) };
        let found = database.integrity_check()?;
        if found == "ok" { Ok(()) } else { Err(Fault::Damaged(found)) }
    }

    /// A tile's bytes: as it is stored if that is plain or gzipped, and otherwise unpacked.
    pub fn tile(&self, at: Address) -> Result<Option<Vec<u8>>, Fault> {
        let stored = match &self.container {
            Container::Mbtiles(database) => database.tile(&tables::FOREIGN_TILES, at)?,
            Container::Pmtiles(archive) => archive.tile(at)?,
        };
        stored.map(without_rare_compression).transpose()
    }
}

pub fn is_pmtiles(path: &Path) -> bool {
    let mut magic = [0; 7];
    std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && magic == *b"PMTiles"
}
