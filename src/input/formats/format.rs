//! What a format is, and what its reader is given.

use crate::input::error::Fault;
use crate::input::options::Options;
use crate::input::record::Consumer;
use crate::input::source::Source;

/// Reads a file, and describes its format for the report.
type Read<T> = fn(T, &mut Context) -> Result<String, Fault>;

pub struct Format<T> {
    pub name: &'static str,
    pub recognises: fn(head: &[u8]) -> bool,
    pub read: Read<T>,
}

pub struct Context<'a> {
    pub options: &'a Options,
    pub consumer: &'a mut dyn Consumer,
    /// The layer that the user has named, unless that was the member of an archive being read.
    pub layer: Option<String>,
    /// For delimited text with no header, if its archive says what the columns are.
    pub column_names: Option<Vec<String>>,
    pub is_in_archive: bool,
    /// For the members of an archive, whatever their format.
    pub read_any: Read<Source>,
}
