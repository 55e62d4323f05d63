//! Reads a piece of delimited text.
//!
//! Only a pass from the file's start can tell whether a line end is inside quotes. So each cut is a
//! guess at the start of a record, and the piece before it finds out whether the guess was right.

use std::path::Path;

use super::blocks::Blocks;
use super::dialect::Dialect;
use crate::input::error::Fault;
use crate::input::limits;
use crate::input::piece::{Piece, Recut};
use crate::input::record::Consumer;
use crate::input::source::Source;
use crate::input::text::{Encoding, Text, UTF_8};
use crate::storage;

/// To guess a record's start, search this many bytes for `RECORDS` consecutive records of the right width.
const WINDOW_BYTES: u64 = 512 << 10;
const RECORDS: usize = 8;
const CANDIDATES: usize = 500;

/// The file's first block. Every task reads it for the header, but its rows belong to the first piece.
pub struct Start {
    pub len: u64,
    pub lines: u64,
    pub encoding: Option<Encoding>,
    pub dialect: Dialect,
}

pub fn read(
    path: &Path,
    piece: &Piece,
    first: &Start,
    consumer: &mut dyn Consumer,
) -> Result<(), Fault> {
    let cut = |at| record_after(at, (path, piece.file_len), first);
    let (start, end) = (cut(piece.bytes.start)?, cut(piece.bytes.end)?);
    let mut lines = if piece.is_first() { first.lines } else { 0 };
    if start > end {
        return Err(Fault::Uncut(Recut::Whole));
    }
    if start < end {
        let source = Source::new(storage::stream(path, start..piece.file_len)?)?;
        let text = Text::decode(source, first.encoding)?;
        let stream = text.source.into_stream();
        let blocks = Blocks::new(stream, first.dialect, text.encoding.clone(), limits::BLOCK_BYTES);
        let mut blocks =
            blocks.of_piece(lines, (end < piece.file_len).then(|| (end - start) as usize));
        let is_converted =
            || text.mark_len > 0 || text.encoding.known().is_some_and(|known| known != UTF_8);
        consumer.take_all(|| {
            let block = blocks.next();
            if is_converted() { Err(Fault::Uncut(Recut::Whole)) } else { block }
        })?;
        lines = blocks.lines_taken();
    }
    consumer.end_piece(lines);
    Ok(())
}

/// Where a record seems to start, at or soon after `at`.
fn record_after(at: u64, (path, len): (&Path, u64), first: &Start) -> Result<u64, Fault> {
    if at <= first.len || at == len {
        return Ok(at.max(first.len));
    }
    let window = storage::read_range(path, at..len.min(at + WINDOW_BYTES))?;
    let dialect = first.dialect;
    let starts = || memchr::memchr_iter(dialect.newline, &window).map(|end| end + 1);
    let is_likely = |&start: &usize| {
        let mut records = dialect.reader(&window[start..]).into_byte_records().take(RECORDS);
        records.all(|record| record.is_ok_and(|record| record.len() == dialect.width))
    };
    let start = starts().take(CANDIDATES).find(is_likely).or_else(|| starts().next());
    Ok(at + start.unwrap_or(window.len()) as u64)
}
