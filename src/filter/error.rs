//! What is wrong with a filter, and where.

use crate::table::Column;
use crate::words::{self, excerpt};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at character {place}, {cause}")]
pub struct Error {
    /// The character at which the error is, counting from 1.
    place: usize,
    cause: String,
}

impl Error {
    /// `offset` is in bytes.
    pub(super) fn new(text: &str, offset: usize, cause: impl Into<String>) -> Self {
        let before = text.char_indices().take_while(|&(start, _)| start < offset);
        Self { place: before.count() + 1, cause: cause.into() }
    }
}

/// The index of the column called `name`, or else an error message that suggests a similar name.
pub fn find_column(columns: &[&Column], name: &str) -> Result<usize, String> {
    let names = || columns.iter().map(|column| &*column.name);
    names().position(|known| known == name).ok_or_else(|| {
        let hint = match words::nearest(name, names()) {
            Some(near) => format!("Did you mean `{}`?", excerpt(near)),
            None if columns.is_empty() => "The map has none".to_owned(),
            None => format!("The columns are {}", words::list(names())),
        };
        format!("there is no column `{}`. {hint}", excerpt(name))
    })
}
