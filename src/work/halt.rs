//! Why a step gives no result.

use std::io;
use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub enum Halt {
    /// Not an error: this process has done what it can, and the step goes on in a later round.
    #[error("the step is waiting for other tasks")]
    Waiting,
    #[error(
        "{}: {}",
        path.display(),
        crate::storage::with_remedy(
            cause,
            "The driver and every task must be able to read and write the work folder, and it needs room"
        )
    )]
    Folder { path: PathBuf, cause: io::Error },
    #[error("{}: some of its files are damaged. Remove the folder, and build again", .0.display())]
    Damaged(PathBuf),
    #[error("cannot write scratch data: {0}. Free some space, or raise --memory")]
    Scratch(#[from] io::Error),
}

/// Turns `Waiting` into `None`, so that independent steps can all be started, and share rounds.
pub fn settled<T>(step: Result<T, Halt>) -> Result<Option<T>, Halt> {
    match step {
        Err(Halt::Waiting) => Ok(None),
        other => other.map(Some),
    }
}
