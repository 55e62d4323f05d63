//! Steps through a stream of JSON without parsing it. Only brackets and quotes are followed here;
//! the workers that parse the records find what else is wrong.

use std::ops::Range;

use super::members::malformed;
use crate::input::error::Fault;
use crate::input::limits;
use crate::input::source::{Stream, read_more};
use crate::input::text::Lines;

/// What GeoJSON text sequences (RFC 8142) put before each feature.
pub const RECORD_SEPARATOR: u8 = 0x1e;

pub struct Scanner {
    stream: Stream,
    block_bytes: usize,
    /// The text read since the last [`Scanner::take_passed`].
    pub pending: Lines,
    /// The offset in `pending` of the next byte to look at. Callers may move it back.
    pub at: usize,
}

/// Values one after another: in an array, or at the top of the file.
#[derive(Clone, Copy)]
pub struct Sequence {
    is_array: bool,
    /// Whether a value has been seen, so that a comma must come before the next.
    has_begun: bool,
    has_ended: bool,
}

impl Sequence {
    pub const TOP: Self = Self { is_array: false, has_begun: false, has_ended: false };
    /// The state just after an array's opening bracket.
    pub const ARRAY: Self = Self { is_array: true, ..Self::TOP };
}

impl Scanner {
    pub fn new(stream: Stream, block_bytes: usize) -> Self {
        let pending = Lines { bytes: Vec::new(), first_line: 1, newline: b'\n' };
        Self { stream, block_bytes, pending, at: 0 }
    }

    /// Steps to the start of the next value, or past the end if there is none.
    pub fn has_next(&mut self, sequence: &mut Sequence) -> Result<bool, Fault> {
        if sequence.has_ended {
            return Ok(false);
        }
        match (sequence.is_array, self.token()?) {
            (false, None) => sequence.has_ended = true,
            (false, Some(b',')) => {
                self.at += 1;
                sequence.has_ended = self.token()?.is_none();
            }
            (true, Some(b']')) => (self.at, sequence.has_ended) = (self.at + 1, true),
            (true, _) if sequence.has_begun => self.expect(b',')?,
            _ => {}
        }
        sequence.has_begun = true;
        Ok(!sequence.has_ended)
    }

    /// Steps over at most `most` values, or about one block of bytes, and returns their ranges.
    pub fn values(
        &mut self,
        sequence: &mut Sequence,
        most: usize,
    ) -> Result<Vec<Range<usize>>, Fault> {
        let (mut spans, end) = (Vec::new(), self.at + self.block_bytes);
        while self.at < end && spans.len() < most && self.has_next(sequence)? {
            spans.push(self.value()?);
        }
        Ok(spans)
    }

    /// Steps to the value of an object's next member and gives its key, or steps past the object's end.
    pub fn next_key(&mut self, is_first: bool) -> Result<Option<String>, Fault> {
        if self.token()? == Some(b'}') {
            self.at += 1;
            return Ok(None);
        }
        if !is_first {
            self.expect(b',')?;
        }
        let key = self.value()?;
        let key = serde_json::from_str(&String::from_utf8_lossy(&self.pending.bytes[key]))
            .map_err(|_| self.here(malformed("a key must be a string")))?;
        self.expect(b':').map(|()| Some(key))
    }

    pub fn take_passed(&mut self) -> Lines {
        self.pending.split_to(std::mem::take(&mut self.at))
    }

    pub fn here(&self, fault: Fault) -> Fault {
        fault.at(self.pending.place(self.at))
    }

    pub fn expect(&mut self, mark: u8) -> Result<(), Fault> {
        match self.token()? {
            None => return Err(self.here(cut_short())),
            Some(other) if other != mark => {
                return Err(self.here(malformed(format_args!("expected `{}`", char::from(mark)))));
            }
            Some(_) => self.at += 1,
        }
        Ok(())
    }

    /// Steps over white space, and gives the byte after it.
    pub fn token(&mut self) -> Result<Option<u8>, Fault> {
        loop {
            match self.pending.bytes.get(self.at).copied() {
                Some(b' ' | b'\t' | b'\r' | b'\n' | RECORD_SEPARATOR) => self.at += 1,
                Some(byte) => return Ok(Some(byte)),
                None if self.fill()? => {}
                None => return Ok(None),
            }
        }
    }

    /// Steps over one value.
    pub fn value(&mut self) -> Result<Range<usize>, Fault> {
        self.token()?;
        let (start, mut scan) = (self.at, Scan::default());
        let mut end = start;
        while !scan.advance(&self.pending.bytes, &mut end).map_err(|fault| self.here(fault))? {
            if !self.fill()? {
                return Err(self.here(cut_short()));
            }
        }
        self.at = end;
        if end == start { Err(self.here(malformed("expected a value"))) } else { Ok(start..end) }
    }

    /// Steps over the next value if it is no larger than about a block, and says whether it did.
    pub fn passes_small_value(&mut self) -> Result<bool, Fault> {
        let (mut scan, mut end) = (Scan::default(), self.at);
        while !scan.advance(&self.pending.bytes, &mut end).map_err(|fault| self.here(fault))? {
            if end - self.at > self.block_bytes || !self.fill()? {
                return Ok(false);
            }
        }
        self.at = end;
        Ok(true)
    }

    fn fill(&mut self) -> Result<bool, Fault> {
        if self.pending.bytes.len() > limits::FEATURE_BYTES + self.block_bytes {
            return Err(self.here(Fault::too_long("the feature", limits::FEATURE_BYTES)));
        }
        let step = self.block_bytes.div_ceil(16);
        read_more(&mut self.stream, &mut self.pending.bytes, step)
            .map_err(|cause| self.here(cause.into()))
    }
}

/// Replaces Python's `NaN` and `Infinity`, which are not valid JSON, by strings padded to the same length.
pub fn quote_non_numbers(bytes: &mut [u8]) {
    const WORDS: [(&[u8], &[u8]); 3] =
        [(b"NaN", b"\"\" "), (b"Infinity", b"\"inf\"   "), (b"-Infinity", b"\"-inf\"   ")];
    if WORDS[..2].iter().all(|(word, _)| memchr::memmem::find(bytes, word).is_none()) {
        return;
    }
    let (mut at, mut quoted) = (0, false);
    while at < bytes.len() {
        if let Some((word, string)) =
            WORDS.iter().find(|(word, _)| !quoted && bytes[at..].starts_with(word))
        {
            bytes[at..at + word.len()].copy_from_slice(string);
        }
        quoted ^= bytes[at] == b'"';
        at += 1 + usize::from(bytes[at] == b'\\');
    }
}

fn cut_short() -> Fault {
    malformed("the file ends before its brackets or quotes are closed")
}

/// Progress through one value, which can resume when more bytes have arrived.
#[derive(Default)]
struct Scan {
    depth: usize,
    quoted: bool,
}

impl Scan {
    /// Moves `at` on, and says whether it has reached the end of the value.
    fn advance(&mut self, bytes: &[u8], at: &mut usize) -> Result<bool, Fault> {
        while let Some(&byte) = bytes.get(*at) {
            match (self.quoted, byte) {
                (true, b'\\') => *at += 1,
                (_, b'"') => self.quoted = !self.quoted,
                (false, b'{' | b'[') if self.depth == limits::NESTING => {
                    return Err(Fault::too_deep());
                }
                (false, b'{' | b'[') => self.depth += 1,
                (false, b'}' | b']' | b',' | b':') if self.depth == 0 => return Ok(true),
                (false, b'}' | b']') => self.depth -= 1,
                _ => {
                    *at += 1;
                    continue;
                }
            }
            *at += 1;
            if self.depth == 0 && !self.quoted {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(
        text: &'static str,
        mut sequence: Sequence,
        block_bytes: usize,
    ) -> Result<Vec<String>, Fault> {
        let mut scanner = Scanner::new(Box::new(text.as_bytes()), block_bytes);
        let mut all = Vec::new();
        while !sequence.has_ended {
            let spans = scanner.values(&mut sequence, usize::MAX)?;
            let passed = String::from_utf8(scanner.take_passed().bytes).unwrap();
            all.extend(spans.into_iter().map(|span| passed[span].to_owned()));
        }
        Ok(all)
    }

    #[test]
    fn every_wrapping_gives_the_same_records_at_every_block_size() {
        let wrappings = [
            (r#" {"a": "}\"\\"} , {"b": [{}]}], "n": 1}"#, Sequence::ARRAY),
            ("\u{1e}{\"a\": \"}\\\"\\\\\"}\n\u{1e}{\"b\": [{}]}\n", Sequence::TOP),
        ];
        for (text, sequence) in wrappings {
            for block_bytes in 1..text.len() + 2 {
                let found = values(text, sequence, block_bytes).unwrap();
                assert_eq!(found, [r#"{"a": "}\"\\"}"#, r#"{"b": [{}]}"#], "{text} {block_bytes}");
            }
        }
    }

    #[test]
    fn an_array_cut_anywhere_is_an_error() {
        let text = r#"{"a": 1}, {"b": 2}]"#;
        assert!((0..text.len()).all(|len| values(&text[..len], Sequence::ARRAY, 16).is_err()));
    }
}
