//! Cuts delimited text into blocks of whole records, so that they can be parsed side by side.
//!
//! A line end inside quotes does not end a record, so the cut follows the quotes, and only them.

use memchr::{memchr, memrchr2};

use super::{Dialect, malformed, quotes};
use crate::input::source::{Stream, read_more};
use crate::input::text::Block;
use crate::input::{Fault, limits};

pub struct Blocks {
    stream: Stream,
    delimiter: u8,
    block_bytes: usize,
    /// Read but not yet handed out. It starts at the start of a record.
    pending: Block,
}

impl Blocks {
    pub fn new(stream: Stream, dialect: Dialect, block_bytes: usize) -> Self {
        let pending = Block { bytes: Vec::new(), first_line: 1, newline: dialect.newline };
        Self { stream, delimiter: dialect.delimiter.0, block_bytes, pending }
    }

    pub fn next(&mut self) -> Result<Option<Block>, Fault> {
        loop {
            let before = self.pending.bytes.len();
            read_more(&mut self.stream, &mut self.pending.bytes, self.block_bytes)?;
            let len = self.pending.bytes.len();
            let more = len - before == self.block_bytes;
            match (self.whole_records(more)?, len) {
                (_, 0) => return Ok(None),
                (_, _) if !more => return Ok(Some(self.take(len))),
                (0, 0..=limits::ROW_BYTES) => {}
                (0, _) => {
                    let fault = Fault::too_long("the row", limits::ROW_BYTES);
                    return Err(fault.at(self.pending.place(0)));
                }
                (end, _) => return Ok(Some(self.take(end))),
            }
        }
    }

    fn take(&mut self, len: usize) -> Block {
        let mut block = self.pending.split_to(len);
        if memchr::memmem::find(&block.bytes, b" \"").is_some() {
            quotes::unpad(&mut block.bytes, self.delimiter);
        }
        block
    }

    /// The length of the whole records that are pending. `more` is whether the file may go on.
    fn whole_records(&self, more: bool) -> Result<usize, Fault> {
        let bytes = &self.pending.bytes[..];
        let unclosed = |quote| malformed("a quote is never closed").at(self.pending.place(quote));
        let (mut end, mut at) = (0, 0);
        loop {
            let quote = memchr(b'"', &bytes[at..]).map(|i| at + i);
            let unquoted = &bytes[at..quote.unwrap_or(bytes.len())];
            end = memrchr2(b'\n', b'\r', unquoted).map_or(end, |i| at + i + 1);
            let Some(quote) = quote else { return Ok(end) };
            at = quote + 1;
            let Some(spaces) = quotes::padding(&bytes[..quote], self.delimiter) else { continue };
            let reach = if spaces == 0 {
                bytes.len()
            } else {
                bytes.len().min(at + quotes::LONGEST_PADDED)
            };
            let len = quotes::quoted_len(&bytes[at..reach]);
            match len.map(|len| (len, quotes::is_end(&bytes[at + len..], self.delimiter))) {
                None if more && reach == bytes.len() => return Ok(end),
                None | Some((_, false)) if spaces > 0 => {}
                None => return Err(unclosed(quote)),
                // A lone quote would pair with one in a later row, and swallow the rows between.
                Some((len, false)) if bytes[at..at + len].contains(&self.pending.newline) => {
                    return Err(unclosed(quote));
                }
                Some((len, _)) => at += len,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Delimiter;
    use super::*;

    const DIALECT: Dialect = Dialect { delimiter: Delimiter(b','), newline: b'\n' };

    fn records(text: &'static str, block_bytes: usize) -> Result<Vec<csv::StringRecord>, Fault> {
        let mut blocks = Blocks::new(Box::new(text.as_bytes()), DIALECT, block_bytes);
        let mut all = Vec::new();
        while let Some(block) = blocks.next()? {
            all.extend(DIALECT.reader(&block.bytes).records().map(Result::unwrap));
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
