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
    /// The layer that the user has named, unless that name chose the archive member being read.
    pub layer: Option<String>,
    /// Column names for delimited text with no header, if its archive supplies them.
    pub column_names: Option<Vec<String>>,
    pub is_in_archive: bool,
    /// Reads a source of any format. Used for the members of an archive.
    pub read_any: Read<Source>,
}
