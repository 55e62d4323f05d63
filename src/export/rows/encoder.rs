//! What each format of rows does.

use crate::store::Fault;
use crate::view::ListedRow;

/// A piece of a format with no blocks of its own ends with the row that takes it past this many bytes.
pub const PIECE_BYTES: usize = 256 << 10;

/// Turns rows into the bytes of a file. Rows are pushed until it is full, and then a piece is taken.
pub trait Encoder: Send {
    fn push(&mut self, row: ListedRow);

    fn is_full(&self) -> bool;

    /// The bytes since the last piece. The last piece ends the file. An encoder keeps its buffer and gives a copy,
    /// since growing a new one for each piece leaves the allocator holding tens of megabytes.
    fn take(&mut self, is_last: bool) -> Result<Vec<u8>, Fault>;
}
