//! Lists the files that are now at the served paths, and names their maps.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::Error;
use super::held::FileStamp;
use crate::paths::has_extension;
use crate::store::{self, Fault};

/// The extensions served from folders. If two files share a stem, the later map takes its whole file name.
const EXTENSIONS: [&str; 2] = ["mbtiles", "pmtiles"];

pub struct Listed {
    pub file: PathBuf,
    pub stamp: FileStamp,
    /// Whether the file's own path was given, rather than its folder's.
    pub is_named: bool,
}

#[derive(Default)]
pub struct Listing {
    pub files: BTreeMap<String, Listed>,
    pub faults: Vec<Error>,
}

impl Listing {
    pub fn of(paths: &[PathBuf]) -> Self {
        let mut listing = Self::default();
        for path in paths {
            if let Err(cause) = listing.add_path(path) {
                listing.faults.push(store::Error::new(path, Fault::Open(cause)).into());
            }
        }
        listing
    }

    fn add_path(&mut self, path: &Path) -> std::io::Result<()> {
        let metadata = path.metadata()?;
        if !metadata.is_dir() {
            let stamp = FileStamp::of(path, &metadata);
            self.add(Listed { file: path.to_owned(), stamp, is_named: true });
            return Ok(());
        }
        let is_tileset = |file: &PathBuf| {
            let is_hidden =
                file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            !is_hidden && has_extension(file, &EXTENSIONS)
        };
        let mut files: Vec<_> =
            path.read_dir()?.flatten().map(|entry| entry.path()).filter(is_tileset).collect();
        files.sort();
        for file in files {
            if let Some(metadata) = file.metadata().ok().filter(std::fs::Metadata::is_file) {
                self.add(Listed { stamp: FileStamp::of(&file, &metadata), file, is_named: false });
            }
        }
        Ok(())
    }

    fn add(&mut self, listed: Listed) {
        let text = |part: Option<&std::ffi::OsStr>| {
            part.unwrap_or_default().to_string_lossy().into_owned()
        };
        let mut name = text(listed.file.file_stem());
        let namesake = self.files.get(&name);
        if namesake.is_some_and(|first| first.file.extension() != listed.file.extension()) {
            name = text(listed.file.file_name());
        }
        match self.files.get(&name) {
            None => _ = self.files.insert(name, listed),
            Some(first) if first.stamp == listed.stamp => {}
            Some(first) => self.faults.push(Error::SameName {
                first: first.file.clone(),
                second: listed.file,
                name,
            }),
        }
    }
}
