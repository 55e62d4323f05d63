//! One version of one file that is being served.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use xxhash_rust::xxh3::xxh3_64;

use super::held::{Held, Stamp, fingerprint};
use crate::interest::{Guide, Index};
use crate::server::problem::Problem;
use crate::store::{self, About, Fault, Store, TileFormat, Tileset};

/// Part of every build token. Raise it whenever the same store would give other tile bytes, as it
/// would after a change to the density's drawing, a ramp or the compressor.
const DRAWING_REVISION: u32 = 1;

const NOT_IN_NAMES: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

pub enum Content {
    Store(Box<Store>),
    Foreign(Box<Tileset>),
}

pub struct Map {
    /// The file's stem.
    pub name: String,
    /// Stands for the file's content and the code that draws from it.
    pub token: u64,
    token_text: String,
    pub content: Content,
    pub(super) file: PathBuf,
    held: Held,
    interest: OnceLock<Result<Index, Problem>>,
}

impl Map {
    /// A file of up to `copy_limit` bytes is served from a private copy.
    pub(super) fn open(name: &str, file: &Path, copy_limit: u64) -> Result<Self, store::Error> {
        let open = || {
            let (held, (identity, content)) =
                Held::open(file, copy_limit, |path| match Store::read(path) {
                    Ok(store) => Ok((store.build.clone(), Content::Store(Box::new(store)))),
                    Err(Fault::Foreign | Fault::NotTiles) => {
                        let tileset = Box::new(Tileset::open(path, name)?);
                        Ok((fingerprint(path).map_err(Fault::Open)?, Content::Foreign(tileset)))
                    }
                    Err(fault) => Err(fault),
                })?;
            let token = xxh3_64(format!("{identity} {DRAWING_REVISION}").as_bytes());
            let (name, file) = (name.to_owned(), file.to_owned());
            Ok(Self {
                name,
                token,
                token_text: format!("{token:016x}"),
                content,
                file,
                held,
                interest: OnceLock::new(),
            })
        };
        open().map_err(|fault| store::Error::new(file, fault))
    }

    pub(super) fn stamp(&self) -> Stamp {
        self.held.stamp
    }

    /// Reads all of a privately copied file, before it takes the place of one that works.
    pub(super) fn check_whole(&self) -> Result<(), store::Error> {
        let checked = match &self.content {
            _ if !self.held.is_private() => Ok(()),
            Content::Store(store) => store.check_content(),
            Content::Foreign(tileset) => tileset.check_structure(),
        };
        checked.map_err(|fault| store::Error::new(&self.file, fault))
    }

    /// To be asked after reading: what was read from a file that is being overwritten is not this
    /// build's.
    pub(in crate::server) fn vouch<T>(
        &self,
        read: Result<T, impl Into<Problem>>,
    ) -> Result<T, Problem> {
        if self.held.is_intact() { read.map_err(Into::into) } else { Err(Problem::overwritten()) }
    }

    pub(in crate::server) fn store(&self) -> Result<&Store, Problem> {
        match &self.content {
            Content::Store(store) => Ok(store),
            Content::Foreign(_) => {
                Err(Problem::not_found("this map was not built by Stipple, so it has only tiles"))
            }
        }
    }

    /// The first call reads the store's sample, so it belongs on a worker.
    pub(in crate::server) fn guide(&self) -> Result<Guide<'_>, Problem> {
        let store = self.store()?;
        let index = self.interest.get_or_init(|| Ok(Index::load(store)?));
        Ok(Guide { store, index: index.as_ref().map_err(Clone::clone)? })
    }

    pub fn about(&self) -> &About {
        match &self.content {
            Content::Store(store) => &store.about,
            Content::Foreign(tileset) => &tileset.description.about,
        }
    }

    /// Of the tiles that a URL with no extension gives.
    pub fn format(&self) -> TileFormat {
        match &self.content {
            Content::Store(store) if store.manifest.vector_layer_names().next().is_none() => {
                TileFormat::Png
            }
            Content::Store(_) => TileFormat::Vector,
            Content::Foreign(tileset) => tileset.description.format,
        }
    }

    /// The first and the last.
    pub fn zooms(&self) -> (u8, u8) {
        match &self.content {
            Content::Store(store) => (store.manifest.min_zoom.get(), store.manifest.max_zoom.get()),
            Content::Foreign(tileset) => tileset.description.zooms,
        }
    }

    /// `/maps/stem`, which follows rebuilds.
    pub fn path(&self) -> String {
        format!("/maps/{}", utf8_percent_encode(&self.name, NOT_IN_NAMES))
    }

    /// `/maps/stem@build`, whose tiles never change.
    pub fn pinned_path(&self) -> String {
        format!("{}@{}", self.path(), self.token_text)
    }

    pub fn build(&self) -> &str {
        &self.token_text
    }
}
