//! A map's file, open for reading.

use std::path::Path;

use super::held::{FileStamp, HeldFile};
use crate::grid::Bounds;
use crate::server::problem::Problem;
use crate::store::{Fault, Store, Tileset};

pub enum Content {
    Store(Box<Store>),
    Foreign(Box<Tileset>),
}

pub struct OpenMap {
    pub content: Content,
    /// The bounds of the vector tiles, or of a foreign tileset.
    pub bounds: Bounds,
    held: HeldFile,
}

impl OpenMap {
    /// Opens `file`, via a private copy if it is within `copy_limit` bytes. `name` is for a nameless tileset.
    pub(super) fn new(file: &Path, name: &str, copy_limit: u64) -> Result<Self, Fault> {
        let (held, content) = HeldFile::open(file, copy_limit, |path| match Store::read(path) {
            Err(Fault::Foreign | Fault::NotTiles) => {
                Ok(Content::Foreign(Box::new(Tileset::open(path, name)?)))
            }
            store => Ok(Content::Store(Box::new(store?))),
        })?;
        let bounds = match &content {
            Content::Store(store) => store.vector_coverage()?,
            Content::Foreign(tileset) => tileset.description.bounds,
        };
        Ok(Self { content, bounds, held })
    }

    pub(super) fn stamp(&self) -> FileStamp {
        self.held.stamp
    }

    pub(super) fn copied_bytes(&self) -> u64 {
        if self.held.is_private() { self.held.stamp.bytes() } else { 0 }
    }

    /// Checks the whole file for damage, unless it is larger than `limit` bytes.
    pub(super) fn check_whole(&self, limit: u64) -> Result<(), Fault> {
        match &self.content {
            _ if self.held.stamp.bytes() > limit => Ok(()),
            Content::Store(store) => store.check_content(),
            Content::Foreign(tileset) => tileset.check_structure(),
        }
    }

    /// Passes on a read's result, or fails if the file was overwritten, as the data may be another build's.
    pub(in crate::server) fn if_intact<T>(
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
}
