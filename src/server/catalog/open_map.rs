//! A map's file, open for reading.

use std::path::Path;

use super::held::{Held, Stamp};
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
    held: Held,
}

impl OpenMap {
    /// A file of up to `copy_limit` bytes is read from a private copy. `name` is for a tileset that
    /// has none.
    pub(super) fn new(file: &Path, name: &str, copy_limit: u64) -> Result<Self, Fault> {
        let (held, content) = Held::open(file, copy_limit, |path| match Store::read(path) {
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

    pub(super) fn stamp(&self) -> Stamp {
        self.held.stamp
    }

    pub(super) fn copied_bytes(&self) -> u64 {
        if self.held.is_private() { self.held.stamp.bytes() } else { 0 }
    }

    /// Reads all of a file of up to `limit` bytes.
    pub(super) fn check_whole(&self, limit: u64) -> Result<(), Fault> {
        match &self.content {
            _ if self.held.stamp.bytes() > limit => Ok(()),
            Content::Store(store) => store.check_content(),
            Content::Foreign(tileset) => tileset.check_structure(),
        }
    }

    /// To be asked after reading: what was read from a file that is being overwritten is not this
    /// build's.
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
