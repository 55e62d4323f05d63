//! Why an export fails.

use std::path::Path;

use crate::store::{self, Fault};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Refused(String),
    #[error(transparent)]
    Store(#[from] store::Error),
}

impl Error {
    /// A fault that came while reading `source` and writing `output`, with the name of the file that is to blame.
    pub fn of_copy(source: &Path, output: &Path, fault: Fault) -> Self {
        let is_of_source = matches!(fault, Fault::Damaged(_));
        store::Error::new(if is_of_source { source } else { output }, fault).into()
    }
}
