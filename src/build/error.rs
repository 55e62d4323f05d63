//! What can go wrong with a build.

use std::io;
use std::path::PathBuf;

use crate::{input, store};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Recipe(String),
    #[error(transparent)]
    Input(#[from] input::Error),
    #[error("{0}")]
    Areas(String),
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error("{}: cannot write scratch data there: {cause}. Free some space, or raise --memory", folder.display())]
    Scratch { folder: PathBuf, cause: io::Error },
    #[error("cannot start the threads: {0}. Lower --threads")]
    Threads(#[from] rayon::ThreadPoolBuildError),
}
