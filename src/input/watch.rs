//! Tells when inputs have changed, for `--follow`.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::download::Download;
use super::error::{Error, Fault};
use super::formats::SHAPEFILE_PARTS;
use super::options::{Downloads, Options};
use super::survey::Survey;
use super::{address, files, postgres, writers};
use crate::paths::{has_extension, with_suffix};
use crate::storage::{self, Listed};

/// Files are taken to be whole once they have not changed for this long.
const QUIET: Duration = Duration::from_secs(2);
/// As `QUIET`, for a file that is open for writing. A log or a database is kept open for good.
const QUIET_WHILE_OPEN: Duration = Duration::from_secs(30);

/// The state of all the inputs at one time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Version {
    files: Vec<Listed>,
    downloads: Vec<String>,
    /// A checksum of each database's rows.
    databases: Vec<String>,
}

impl Version {
    /// The version that `survey` read. A database is read in a later snapshot than it was looked at in.
    pub fn read_by(mut self, survey: &Survey) -> Self {
        let read = survey.files.iter().filter_map(|file| file.version.clone());
        self.databases.iter_mut().zip(read).for_each(|(seen, read)| *seen = read);
        self
    }
}

pub struct Watch {
    /// Each input, with the options that it is read with.
    inputs: Vec<(PathBuf, Options)>,
    downloads: BTreeMap<PathBuf, Download>,
    /// The files as they were last seen, and when they were first seen so.
    seen: (Vec<Listed>, Instant),
}

impl Watch {
    pub fn new(inputs: Vec<(PathBuf, Options)>) -> Self {
        Self { inputs, downloads: BTreeMap::new(), seen: (Vec::new(), Instant::now()) }
    }

    /// Whether a look asks no other machine, and so can be made as often as need be.
    pub fn is_local(&self) -> bool {
        self.inputs.iter().all(|(input, _)| storage::scheme(input).is_none())
    }

    /// The inputs' version, or `None` while a file is being written. The files of `known` are whole.
    pub fn look(&mut self, known: Option<&Version>) -> Result<Option<Version>, Error> {
        let mut version = Version { files: self.files()?, ..Version::default() };
        if known.is_none_or(|known| known.files != version.files) && !self.are_whole(&version.files)
        {
            return Ok(None);
        }
        for (input, options) in &self.inputs {
            let in_input = |fault| Error::new(input, fault);
            if address::is_postgres(input) {
                version.databases.push(postgres::version(input, options).map_err(in_input)?);
            } else if address::is_web(input) {
                let download = match self.downloads.entry(input.clone()) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(slot) => slot.insert(Download::new(input).map_err(in_input)?),
                };
                version.downloads.push(download.refresh().map_err(in_input)?);
            }
        }
        Ok(Some(version))
    }

    /// The file that each URL was downloaded to by the last look.
    pub fn downloads(&self) -> Downloads {
        self.downloads.iter().map(|(url, download)| (url.clone(), download.path())).collect()
    }

    /// Whether the files are still those of `version`. If not, what was read may be a mix of two.
    pub fn has_same_files(&self, version: &Version) -> bool {
        self.files().is_ok_and(|files| files == version.files)
    }

    fn are_whole(&mut self, files: &[Listed]) -> bool {
        if self.seen.0 != files {
            self.seen = (files.to_vec(), Instant::now());
        }
        // An object in S3 appears whole. A clock that is ahead gives a file no age.
        let paths: Vec<PathBuf> = files.iter().map(|file| file.path.clone()).collect();
        let modified = paths.iter().filter_map(|path| path.metadata().ok()?.modified().ok());
        let Some(newest) = modified.max() else { return true };
        let quiet = newest.elapsed().unwrap_or_default().max(self.seen.1.elapsed());
        let quiet_while_seen = self.seen.1.elapsed();
        quiet >= QUIET && (quiet_while_seen >= QUIET_WHILE_OPEN || !writers::is_any_open(&paths))
    }

    fn files(&self) -> Result<Vec<Listed>, Error> {
        let mut all = Vec::new();
        for (input, _) in self.inputs.iter().filter(|(input, _)| !address::is_streamed(input)) {
            for file in files::expand(input).map_err(|fault| Error::new(input, fault))? {
                let about = file.about();
                all.push(about.map_err(|cause| Error::new(&file.path, Fault::Open(cause)))?);
                all.extend(companions(&file.path).filter_map(|path| storage::about(&path).ok()));
            }
        }
        Ok(all)
    }
}

/// The files that may hold more of a file's data: the rest of a shapefile, or the log of a GeoPackage.
fn companions(file: &Path) -> impl Iterator<Item = PathBuf> {
    let parts = SHAPEFILE_PARTS[1..].iter().filter(|_| has_extension(file, &["shp"]));
    let parts = parts.flat_map(|&part| [part.to_owned(), part.to_uppercase()]);
    let log = has_extension(file, &["gpkg"]).then(|| with_suffix(file, "-wal"));
    parts.map(|part| file.with_extension(part)).chain(log)
}
