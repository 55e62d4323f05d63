//! The maps being served, by name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use xxhash_rust::xxh3::xxh3_64;

use super::problem::Problem;
use super::reply::Lifetime;
use crate::interest::{Guide, Index};
use crate::store::{self, Fault, Store};
use crate::words;

/// Part of every build token. Raise it whenever the same store would give other tile bytes, as it
/// would after a change to the density's drawing, a ramp or the compressor.
const DRAWING_REVISION: u32 = 1;

const NOT_IN_NAMES: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error("{} and {} would both be the map `{name}`. Rename one", first.display(), second.display())]
    SameName { name: String, first: PathBuf, second: PathBuf },
}

pub struct Map {
    /// The file's stem.
    pub name: String,
    /// Stands for the store's content and the code that draws from it.
    pub token: u64,
    token_text: String,
    pub store: Store,
    file: PathBuf,
    interest: OnceLock<Result<Index, Problem>>,
}

impl Map {
    fn open(file: &Path) -> Result<Self, store::Error> {
        let store = Store::open(file)?;
        let token = xxh3_64(format!("{} {DRAWING_REVISION}", store.build).as_bytes());
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self {
            name,
            token,
            token_text: format!("{token:016x}"),
            store,
            file: file.to_owned(),
            interest: OnceLock::new(),
        })
    }

    /// `/maps/stem`, which follows rebuilds.
    pub fn path(&self) -> String {
        format!("/maps/{}", utf8_percent_encode(&self.name, NOT_IN_NAMES))
    }

    /// `/maps/stem@build`, whose tiles never change.
    pub fn pinned_path(&self) -> String {
        format!("{}@{}", self.path(), self.token_text)
    }

    /// The first call reads the store's sample, so it belongs on a worker.
    pub(super) fn guide(&self) -> Result<Guide<'_>, Problem> {
        let index = self.interest.get_or_init(|| Ok(Index::load(&self.store)?));
        Ok(Guide { store: &self.store, index: index.as_ref().map_err(Clone::clone)? })
    }

    pub fn build(&self) -> &str {
        &self.token_text
    }
}

pub struct Catalog(BTreeMap<String, Arc<Map>>);

impl Catalog {
    /// Opens stores and folders of stores. A named store that does not open is an error; those in
    /// folders are returned beside the catalog.
    pub fn open(paths: &[PathBuf]) -> Result<(Self, Vec<store::Error>), Error> {
        let (mut catalog, mut passed_over) = (Self(BTreeMap::new()), Vec::new());
        for path in paths {
            if !path.is_dir() {
                catalog.add(Map::open(path)?)?;
                continue;
            }
            let entries =
                path.read_dir().map_err(|cause| store::Error::new(path, Fault::Open(cause)))?;
            for file in entries.flatten().map(|entry| entry.path()) {
                if file
                    .extension()
                    .is_some_and(|extension| extension.eq_ignore_ascii_case("mbtiles"))
                {
                    match Map::open(&file) {
                        Ok(map) => catalog.add(map)?,
                        Err(error) => passed_over.push(error),
                    }
                }
            }
        }
        Ok((catalog, passed_over))
    }

    fn add(&mut self, map: Map) -> Result<(), Error> {
        let (name, second) = (map.name.clone(), map.file.clone());
        match self.0.insert(name.clone(), Arc::new(map)) {
            Some(first) if first.file != second => {
                Err(Error::SameName { name, first: first.file.clone(), second })
            }
            _ => Ok(()),
        }
    }

    pub fn maps(&self) -> impl Iterator<Item = &Arc<Map>> {
        self.0.values()
    }

    /// The map that a URL calls `stem` or `stem@build`, and how long its tiles may be kept.
    pub(super) fn find(&self, name: &str) -> Result<(&Arc<Map>, Lifetime), Problem> {
        let pinned =
            name.rsplit_once('@').and_then(|(stem, build)| Some((self.0.get(stem)?, build)));
        match (self.0.get(name), pinned) {
            (Some(map), _) => Ok((map, Lifetime::Short)),
            (None, Some((map, build))) if build == map.token_text => Ok((map, Lifetime::Forever)),
            (None, Some((map, _))) => Err(Problem::not_found(format!(
                "that build is not here; {} has the current one",
                map.path()
            ))),
            (None, None) => Err(Problem::not_found(format!(
                "there is no map `{}`; /maps lists them",
                words::excerpt(name)
            ))),
        }
    }
}
