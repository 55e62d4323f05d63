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

/// Parses names between commas, each of which may have a `-` in front. Gives each column's index, and whether
/// it had the sign. A name may itself have commas or a `-`, so the longest that fits is taken.
pub fn find_columns(columns: &[&Column], mut list: &str) -> Result<Vec<(usize, bool)>, String> {
    let longest = |list: &str| {
        let starts = |name: &&str| {
            list.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with(','))
        };
        columns.iter().map(|column| &*column.name).filter(starts).max_by_key(|name| name.len())
    };
    let mut found = Vec::new();
    while !list.is_empty() {
        let unsigned = list.strip_prefix('-').filter(|_| longest(list).is_none());
        list = unsigned.unwrap_or(list);
        let name = longest(list).unwrap_or_else(|| list.split(',').next().unwrap_or(list));
        let number = find_column(columns, name).or_else(|_| find_column(columns, name.trim()))?;
        found.push((number, unsigned.is_some()));
        list = list.get(name.len() + 1..).unwrap_or_default();
    }
    Ok(found)
}
