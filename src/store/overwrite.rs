//! What an output may replace: only an earlier output of its own kind, unless it is forced.

use std::io::{ErrorKind, Read};
use std::path::Path;
use std::{fs, ops};

use super::database::Database;
use super::metadata::FORMAT_ROW;
use super::{Fault, is_pmtiles};

/// The bytes of SQLite's header that hold the application id.
const APPLICATION_ID: ops::Range<usize> = 68..72;

/// How the pictures that Stipple writes begin.
const PICTURES: [&[u8]; 5] = [b"<svg", b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"RIFF"];

/// How the page of a publication begins.
const PUBLICATION: &[u8] = b"<!doctype html>\n<!-- A map published by Stipple -->";

/// What an output may replace. Any output file may replace an empty file, but never a device or a folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overwrite {
    /// Any MBTiles file, a store included.
    Mbtiles,
    /// An MBTiles file that is not a store.
    PlainMbtiles,
    Pmtiles,
    /// SVG, PDF, PNG, JPEG or WebP.
    Picture,
    /// The page that `stipple publish` writes.
    Publication,
    /// No file that has any content.
    Nothing,
    AnyFile,
    EmptyFolder,
}

/// What a file is, by its content.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Existing {
    Store,
    Mbtiles,
    Pmtiles,
    Picture,
    Publication,
    Other,
}

impl Overwrite {
    pub fn or_any_file(self, force: bool) -> Self {
        if force { Self::AnyFile } else { self }
    }

    pub fn check(self, target: &Path) -> Result<(), Fault> {
        let about = match fs::metadata(target) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(()),
            found => found.map_err(Fault::write)?,
        };
        if self == Self::EmptyFolder {
            let is_empty = fs::read_dir(target).is_ok_and(|mut entries| entries.next().is_none());
            return if is_empty { Ok(()) } else { Err(Fault::Occupied) };
        }
        if !about.is_file() {
            return Err(Fault::NotAFile(if about.is_dir() {
                "a folder"
            } else {
                "a device or a pipe"
            }));
        }
        if about.len() == 0 || self == Self::AnyFile {
            return Ok(());
        }
        match (self, Existing::at(target)?) {
            (Self::Mbtiles, Existing::Store | Existing::Mbtiles)
            | (Self::PlainMbtiles, Existing::Mbtiles)
            | (Self::Pmtiles, Existing::Pmtiles)
            | (Self::Publication, Existing::Publication)
            | (Self::Picture, Existing::Picture) => Ok(()),
            (_, Existing::Store) => Err(Fault::Protected("a Stipple store")),
            (Self::Nothing, _) => Err(Fault::Protected("not empty")),
            (Self::Picture, _) => Err(Fault::Protected("not a picture")),
            (Self::Publication, _) => Err(Fault::Protected("not a page that Stipple published")),
            (Self::Pmtiles, _) => Err(Fault::Protected("not a PMTiles file")),
            _ => Err(Fault::Protected("not an MBTiles file")),
        }
    }
}

impl Existing {
    fn at(path: &Path) -> Result<Self, Fault> {
        let mut header = Vec::new();
        fs::File::open(path)
            .and_then(|file| file.take(APPLICATION_ID.end as u64).read_to_end(&mut header))
            .map_err(Fault::Open)?;
        let metadata = Database::open(path).and_then(|database| database.metadata());
        Ok(match (header.get(APPLICATION_ID), metadata) {
            (Some(b"GPKG" | b"GP10" | b"GP11"), _) => Self::Other,
            (_, Ok(rows)) if rows.contains_key(FORMAT_ROW) => Self::Store,
            (_, Ok(_)) => Self::Mbtiles,
            // A damaged store, whose remedy is to build it again.
            (Some(b"MPBX"), Err(Fault::Damaged(_))) => Self::Store,
            _ if PICTURES.iter().any(|start| header.starts_with(start)) => Self::Picture,
            _ if header.starts_with(PUBLICATION) => Self::Publication,
            _ if is_pmtiles(path) => Self::Pmtiles,
            _ => Self::Other,
        })
    }
}
