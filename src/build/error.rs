//! What can go wrong with a build.

use std::io;
use std::path::{Path, PathBuf};

use crate::work::Halt;
use crate::{config, input, store};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Recipe(String),
    #[error(transparent)]
    Input(#[from] input::Error),
    /// Why the filter that chooses some of a store's rows is not valid.
    #[error("{0}")]
    Filter(String),
    #[error("--filter matches no row, so there is nothing to map. Widen it")]
    NoMatch,
    #[error("{}: the change would leave it with no rows, so it was not made. --force empties the map", .0.display())]
    WouldEmpty(PathBuf),
    #[error("{0}")]
    Areas(String),
    #[error(transparent)]
    Config(#[from] config::Error),
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error("{}: cannot write scratch data there: {cause}. Free some space, or raise --memory", folder.display())]
    Scratch { folder: PathBuf, cause: io::Error },
    #[error("cannot start the threads: {0}. Lower --threads")]
    Threads(#[from] rayon::ThreadPoolBuildError),
    #[error(transparent)]
    Halt(#[from] Halt),
}

impl Error {
    /// Whether nothing is wrong but that there are no rows to map.
    pub(super) fn is_empty_input(&self) -> bool {
        matches!(self, Self::NoMatch)
            || matches!(self, Self::Input(error) if error.is_empty_input())
    }

    pub(super) fn in_store(output: &Path, fault: store::Fault) -> Self {
        match fault {
            store::Fault::Halt(halt) => halt.into(),
            fault => store::Error::new(output, fault).into(),
        }
    }

    /// Adds the scratch folder's path to an error in writing scratch data. Other errors are unchanged.
    pub(super) fn with_scratch_in(self, folder: &Path) -> Self {
        match self {
            Self::Halt(Halt::Scratch(cause)) => Self::Scratch { folder: folder.to_owned(), cause },
            other => other,
        }
    }
}

/// A step's result, or `None` while it waits for other tasks. See [`crate::work::settled`].
pub(super) fn settled<T>(step: Result<T, impl Into<Error>>) -> Result<Option<T>, Error> {
    match step.map_err(Into::into) {
        Err(Error::Halt(Halt::Waiting)) => Ok(None),
        other => other.map(Some),
    }
}

/// Unwraps the result of [`settled`], or halts the build until a later round if the step is still waiting.
pub(super) fn awaited<T>(step: Option<T>) -> Result<T, Error> {
    step.ok_or(Halt::Waiting.into())
}
