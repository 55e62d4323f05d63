//! Cuts delimited text into blocks of whole records, so that they can be parsed in parallel.
//!
//! A line end inside quotes does not end a record, so quotes are tracked here. Nothing else is parsed.

use memchr::{memchr, memrchr, memrchr2};

use super::dialect::Dialect;
use super::fields::Rows;
use super::quotes;
use crate::input::error::Fault;
use crate::input::limits;
use crate::input::piece::Recut;
use crate::input::record::Oddity;
use crate::input::source::{Stream, read_more};
use crate::input::text::{DetectedEncoding, Lines};

pub struct Blocks {
    stream: Stream,
    dialect: Dialect,
    encoding: DetectedEncoding,
    block_bytes: usize,
    /// Text that has been read but not yet returned. It begins at the start of a record.
    pending: Lines,
    /// The offsets in `pending` of stray quotes, which are read as text.
    strays: Vec<usize>,
    /// The offset in `pending` at which this piece ends, unless it is the file's last piece.
    cut: Option<usize>,
}

/// What a quote at the start of a field turns out to be.
enum Quote {
    /// Opens a quoted field. Holds the field's length, up to and including the closing quote.
    Opens(usize),
    Text,
    Stray,
    /// More of the file is needed to tell.
    Undecided,
}

impl Blocks {
    pub fn new(
        stream: Stream,
        dialect: Dialect,
        encoding: DetectedEncoding,
        block_bytes: usize,
    ) -> Self {
        let pending = Lines { bytes: Vec::new(), first_line: 1, newline: dialect.newline };
        Self { stream, dialect, encoding, block_bytes, pending, strays: Vec::new(), cut: None }
    }

    /// Limits reading to a piece of a file, of `len` bytes. `len` is `None` for the last piece.
    pub fn of_piece(mut self, lines_before: u64, len: Option<usize>) -> Self {
        self.pending.first_line += lines_before;
        self.cut = len;
        self
    }

    pub fn lines_taken(&self) -> u64 {
        self.pending.first_line - 1
    }

    pub fn next(&mut self) -> Result<Option<Rows>, Fault> {
        while self.cut != Some(0) {
            let before = self.pending.bytes.len();
            read_more(&mut self.stream, &mut self.pending.bytes, self.block_bytes)?;
            let len = self.pending.bytes.len();
            let more = len - before == self.block_bytes;
            match (self.whole_records(more)?, len) {
                (_, 0) => return Ok(None),
                (end, _) if self.cut == Some(end) => return self.take(end).map(Some),
                (end, _) if self.cut.is_some_and(|cut| cut < end || !more) => {
                    return Err(Fault::Uncut(Recut::Rest));
                }
                (_, _) if !more => {
                    return self.take(len).map(|rows| Some(Rows { ends_file: true, ..rows }));
                }
                (0, 0..=limits::ROW_BYTES) => {}
                (0, _) => {
                    let fault = Fault::too_long("the row", limits::ROW_BYTES);
                    return Err(fault.at(self.pending.place(0)));
                }
                (end, _) => return self.take(end).map(Some),
            }
        }
        Ok(None)
    }

    fn take(&mut self, len: usize) -> Result<Rows, Fault> {
        let (mut lines, delimiter) = (self.pending.split_to(len), self.dialect.delimiter.0);
        if memchr::memmem::find(&lines.bytes, b" \"").is_some() {
            quotes::unpad(&mut lines.bytes, delimiter);
        }
        let ends_cell = |byte: u8| byte == b'"' || quotes::ends_field(byte, delimiter);
        let cuts = lines.mend(ends_cell, self.encoding.name())?;
        let strays: Vec<usize> = self.strays.extract_if(.., |at| *at < len).collect();
        self.strays.iter_mut().for_each(|at| *at -= len);
        // Only the first oddity of each kind is shown, and finding its line takes a pass over the block.
        let placed = |oddity, all: Vec<usize>| {
            let first = all.first().map(|&at| (oddity, lines.place(at)));
            first.into_iter().cycle().take(all.len())
        };
        let oddities =
            placed(Oddity::CutCharacter, cuts).chain(placed(Oddity::StrayQuote, strays)).collect();
        self.cut = self.cut.map(|cut| cut - len);
        Ok(Rows { lines, dialect: self.dialect, oddities, ends_file: false })
    }

    /// The length of the whole records in `pending`, up to `cut`. `more` is whether the file may go on.
    fn whole_records(&mut self, more: bool) -> Result<usize, Fault> {
        let (mut end, mut at) = (0, 0);
        loop {
            let bytes = &self.pending.bytes[..];
            let quote = memchr(b'"', &bytes[at..]).map(|i| at + i);
            let unquoted = &bytes[at..quote.unwrap_or(bytes.len())];
            if let Some(cut) = self.cut
                && cut.checked_sub(at + 1).and_then(|last| unquoted.get(last))
                    == Some(&self.pending.newline)
            {
                return Ok(cut);
            }
            end = memrchr2(b'\n', b'\r', unquoted).map_or(end, |i| at + i + 1);
            let Some(quote) = quote else { return Ok(end) };
            at = quote + 1;
            match self.quote_at(quote, more)? {
                Quote::Opens(len) => at += len,
                Quote::Text => {}
                Quote::Stray => {
                    self.pending.bytes[quote] = quotes::STRAY;
                    self.strays.push(quote);
                }
                Quote::Undecided => return Ok(end),
            }
        }
    }

    fn quote_at(&self, quote: usize, more: bool) -> Result<Quote, Fault> {
        let (bytes, delimiter, at) = (&self.pending.bytes[..], self.dialect.delimiter.0, quote + 1);
        let Some(spaces) = quotes::padding(&bytes[..quote], delimiter) else {
            return Ok(Quote::Text);
        };
        let reach =
            if spaces == 0 { bytes.len() } else { bytes.len().min(at + quotes::LONGEST_PADDED) };
        let closed = quotes::quoted_len(&bytes[at..reach])
            .map(|len| (len, quotes::is_end(&bytes[at + len..], delimiter)));
        let spans_lines = closed
            .is_none_or(|(len, _)| memchr(self.pending.newline, &bytes[at..at + len]).is_some());
        // Tab-separated files often have no quoting at all. In other files, a stray quote is repaired only
        // if it would silently join rows; the rest are errors.
        let may_stray = spaces == 0
            && spans_lines
            && (delimiter == b'\t' || closed.is_some_and(|(_, is_end)| is_end));
        let lacks_next_line =
            || bytes[at..].split(|&byte| byte == self.pending.newline).nth(2).is_none();
        match closed {
            _ if may_stray && more && lacks_next_line() => Ok(Quote::Undecided),
            _ if may_stray && self.is_among_rows(quote) => Ok(Quote::Stray),
            None if more && reach == bytes.len() => Ok(Quote::Undecided),
            None | Some((_, false)) if spaces > 0 => Ok(Quote::Text),
            Some((_, false)) if !spans_lines && delimiter == b'\t' => Ok(Quote::Stray),
            Some((len, is_end)) if is_end || !spans_lines => Ok(Quote::Opens(len)),
            // A lone quote would pair with one in a later row, and swallow the rows between.
            _ => {
                Err(Fault::malformed("CSV", "a quote is never closed")
                    .at(self.pending.place(quote)))
            }
        }
    }

    fn is_among_rows(&self, quote: usize) -> bool {
        let Lines { bytes, newline, .. } = &self.pending;
        let start = memrchr(*newline, &bytes[..quote]).map_or(0, |before| before + 1);
        let mut lines = bytes[start..].split(|byte| byte == newline);
        let own = lines.next().unwrap_or_default();
        let next = lines.next().filter(|line| !line.is_empty());
        // On the last line there is no next row to compare with, so compare the line with itself.
        let next = next.or_else(|| lines.next().is_none().then_some(own));
        next.is_some_and(|next| {
            quotes::are_rows([own, next], self.dialect.delimiter.0, self.dialect.width)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::delimiter::Delimiter;

    const DIALECT: Dialect =
        Dialect { delimiter: Delimiter(b','), newline: b'\n', is_aligned: false, width: 2 };

    fn records(text: &'static str, block_bytes: usize) -> Result<Vec<csv::StringRecord>, Fault> {
        let stream = Box::new(text.as_bytes());
        let mut blocks = Blocks::new(stream, DIALECT, DetectedEncoding::default(), block_bytes);
        let mut all = Vec::new();
        while let Some(block) = blocks.next()? {
            all.extend(DIALECT.reader(&block.lines.bytes).records().map(Result::unwrap));
        }
        Ok(all)
    }

    #[test]
    fn blocks_of_any_size_parse_as_the_whole_does() {
        let text = "a,b\r\n\"one\ntwo\",5\" disk\n\"say \"\"hi\"\"\n\",\"\"\n\n3,\"x,y\"";
        let whole: Vec<_> = DIALECT.reader(text.as_bytes()).records().map(Result::unwrap).collect();
        assert_eq!(whole.len(), 4);
        for block_bytes in 1..=text.len() {
            assert_eq!(records(text, block_bytes).unwrap(), whole, "{block_bytes}");
        }
    }

    #[test]
    fn a_lone_quote_is_reported_where_it_opens() {
        for text in ["a,b\n1,2\n\"open,3\n4,5\n", "a,b\n1,2\n\"open,3\n\"next\",5\n"] {
            let message = records(text, 8).unwrap_err().to_string();
            assert!(message.starts_with("line 3") && message.contains("never closed"), "{message}");
        }
    }
}
