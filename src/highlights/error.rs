//! Why a request for highlights fails.

use std::fmt::Display;

use crate::store::Fault;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("`{field}` is not valid: {why}")]
    Invalid { field: String, why: String },
    #[error(transparent)]
    Store(#[from] Fault),
}

pub fn invalid(field: &str, why: impl Display) -> Error {
    Error::Invalid { field: field.to_owned(), why: why.to_string() }
}
