//! Errors that know their own remedy, where the usual one for a file would mislead.

use std::io;

#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct Remedied {
    pub cause: String,
    pub remedy: &'static str,
}

/// An error, and then what to do about it: what it says itself, or else the `usual`.
pub fn with_remedy(error: &io::Error, usual: &'static str) -> String {
    let own = error.get_ref().and_then(|inner| inner.downcast_ref::<Remedied>());
    format!("{error}. {}", own.map_or(usual, |own| own.remedy))
}
