//! Why a file cannot be served.

use std::path::PathBuf;

use crate::store;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error("{} and {} would both be the map `{name}`. Rename one", first.display(), second.display())]
    SameName { name: String, first: PathBuf, second: PathBuf },
}
