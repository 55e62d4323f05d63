//! What can go wrong with a store.

use std::io;
use std::path::{Path, PathBuf};

use crate::grid::TileId;
use crate::layers::{Cause, SourceError};
use crate::work::Halt;

/// The format that this version writes, and the newest that it reads.
pub const FORMAT: u32 = 2;

#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", path.display())]
pub struct Error {
    path: PathBuf,
    fault: Fault,
}

impl Error {
    pub fn new(path: &Path, fault: Fault) -> Self {
        Self { path: path.to_owned(), fault }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("cannot open it: {0}. Check the path")]
    Open(io::Error),
    #[error("it is not a Stipple store. Make one with `stipple build`")]
    Foreign,
    #[error(
        "it is not a Stipple store, nor any MBTiles or PMTiles file. Make one with `stipple build`"
    )]
    NotTiles,
    #[error(
        "its tiles are of a kind that Stipple does not serve. Convert them to MVT or to pictures"
    )]
    UnknownTiles,
    #[error("something is already there. Remove it, or name a new folder")]
    Occupied,
    #[error(
        "something else is already there. Name a new folder, or give --force to publish among its files"
    )]
    Crowded,
    #[error("the file that is there is {0}, so it was not replaced. Give another name, or --force")]
    Protected(&'static str),
    #[error("it is {0}, and the output is a file. Give another name")]
    NotAFile(&'static str),
    #[error(
        "cannot replace it, as it is read-only or a program has it open. Close that, or give another name"
    )]
    InUse,
    #[error("it is in store format {0}, and this version reads up to {FORMAT}. Upgrade Stipple")]
    Newer(u32),
    #[error(
        "it is in an earlier store format, and no temporary copy could be written to read it by: {0}. \
         Make room in the temporary folder, or run `stipple upgrade` on it"
    )]
    Unconverted(String),
    /// The store is sound, and a query of it is past a limit. The text says which, and what to do.
    #[error("{0}")]
    PastLimit(String),
    #[error("the query was called off")]
    Abandoned,
    #[error("it is damaged: {0}. Copy or build it again")]
    Damaged(String),
    #[error("cannot write it: {0}. Check the folder's free space and permissions")]
    Write(String),
    #[error(transparent)]
    Halt(#[from] Halt),
    /// A layer failed, though the store may be sound.
    #[error(transparent)]
    Layer(Cause),
}

impl Fault {
    pub fn damaged(what: impl std::fmt::Display) -> Self {
        Self::Damaged(format!("{what} cannot be read"))
    }

    pub fn damaged_chunk(chunk: u32) -> Self {
        Self::damaged(format_args!("chunk {chunk} of the table"))
    }

    pub fn damaged_tile(tile: TileId) -> Self {
        Self::damaged(format_args!("tile {tile}"))
    }

    pub fn cut_short() -> Self {
        Self::Damaged("it ends too soon".to_owned())
    }

    pub fn write(cause: impl std::fmt::Display) -> Self {
        Self::Write(cause.to_string())
    }
}

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}

/// Recovers the original `Fault` from a layer's boxed error, if it holds one.
impl From<Cause> for Fault {
    fn from(cause: Cause) -> Self {
        cause.downcast().map_or_else(Self::Layer, |fault| *fault)
    }
}

impl From<SourceError> for Fault {
    fn from(error: SourceError) -> Self {
        match error {
            SourceError::Damaged(what) => Self::Damaged(what),
            SourceError::Other(cause) => cause.into(),
        }
    }
}

impl From<Fault> for SourceError {
    fn from(fault: Fault) -> Self {
        Self::Other(fault.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_keeps_its_cause_on_its_way_through_a_layer() {
        for fault in [|| Fault::Abandoned, || Fault::write("no room"), || Fault::damaged("a")] {
            assert_eq!(Fault::from(SourceError::from(fault())).to_string(), fault().to_string());
        }
    }
}
