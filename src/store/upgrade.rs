//! Replaces a store of an earlier format with the same store in the newest.

use std::path::Path;

use super::database::Database;
use super::error::{Error, FORMAT, Fault};
use super::{format1, metadata};
use crate::progress::{Event, Stages};

pub struct Upgraded {
    pub from_format: u32,
    pub build: String,
    pub bytes: u64,
}

/// `None` if the store is in the newest format already. On failure, the store is left unchanged.
pub fn upgrade(path: &Path, listener: &(dyn Fn(Event) + Sync)) -> Result<Option<Upgraded>, Error> {
    let upgrade = || -> Result<_, Fault> {
        let database = Database::open(path)?;
        let identity = metadata::read(&database)?;
        if identity.format == FORMAT {
            return Ok(None);
        }
        let written = format1::convert(database, &identity, path, &mut Stages::new(listener))?;
        let from_format = identity.format;
        Ok(Some(Upgraded { from_format, build: written.build, bytes: written.bytes }))
    };
    upgrade().map_err(|fault| Error::new(path, fault))
}
