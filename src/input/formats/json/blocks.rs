//! Cuts a stream of JSON into blocks of whole records without parsing them.
//!
//! Records are the members of a collection's `features` or a list like it, the members of a top-level array, or
//! top-level objects one after another. Only brackets and quotes are followed here; the workers
//! that parse the records find what else is wrong.

use std::ops::Range;

use super::{RECORD_SEPARATOR, malformed, syntax};
use crate::input::source::{Stream, read_more};
use crate::input::text::Block;
use crate::input::{Fault, limits};

pub struct Objects {
    pub block: Block,
    /// Where each record is in the block.
    pub spans: Vec<Range<usize>>,
}

/// What encloses the scanner between two records.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Inside {
    Nothing,
    Array,
    Features,
}

pub struct Blocks {
    stream: Stream,
    block_bytes: usize,
    pending: Block,
    /// The next byte of `pending` to look at.
    at: usize,
    inside: Inside,
    /// Whether the enclosing array has had a member, so that a comma must come before the next.
    after_member: bool,
    /// The keys, with their quotes, that lead from a top-level object to its records.
    path: Vec<Vec<u8>>,
    /// The `crs` member of early GeoJSON, once it has been passed.
    pub crs: Option<serde_json::Value>,
}

impl Blocks {
    pub fn new(stream: Stream, path: Vec<Vec<u8>>, block_bytes: usize) -> Self {
        let pending = Block { bytes: Vec::new(), first_line: 1, newline: b'\n' };
        Self {
            stream,
            block_bytes,
            pending,
            at: 0,
            inside: Inside::Nothing,
            after_member: false,
            path,
            crs: None,
        }
    }

    pub fn next(&mut self) -> Result<Option<Objects>, Fault> {
        let mut spans = Vec::new();
        while self.at < self.block_bytes {
            match self.record() {
                Ok(Some(span)) => spans.push(span),
                Ok(None) => break,
                Err(fault) => return Err(fault.at(self.pending.place(self.at))),
            }
        }
        let mut block = self.pending.split_to(std::mem::take(&mut self.at));
        quote_non_numbers(&mut block.bytes);
        Ok((!spans.is_empty()).then_some(Objects { block, spans }))
    }

    fn record(&mut self) -> Result<Option<Range<usize>>, Fault> {
        loop {
            match (self.inside, self.token()?) {
                (Inside::Nothing, None) => return Ok(None),
                (Inside::Nothing, Some(b'[')) => self.enter(Inside::Array),
                (Inside::Nothing, Some(b',')) => self.at += 1,
                (Inside::Nothing, _) => {
                    let start = self.at;
                    self.expect(b'{')?;
                    if !self.find_features(false)? {
                        return Ok(Some(start..self.at));
                    }
                }
                (inside, Some(b']')) => {
                    self.enter(Inside::Nothing);
                    if inside == Inside::Features {
                        self.find_features(true)?;
                    }
                }
                _ => {
                    if std::mem::replace(&mut self.after_member, true) {
                        self.expect(b',')?;
                    }
                    return self.value().map(Some);
                }
            }
        }
    }

    /// Steps over a bracket.
    fn enter(&mut self, inside: Inside) {
        (self.at, self.inside, self.after_member) = (self.at + 1, inside, false);
    }

    /// Steps through a top-level object's members: into its features if it is a collection, which
    /// gives `true`, and otherwise past its end. `resumed` is whether the features are behind.
    fn find_features(&mut self, resumed: bool) -> Result<bool, Fault> {
        let (mut first, mut collection, mut crs) = (!resumed, true, None);
        let mut depth = if resumed { self.path.len() - 1 } else { 0 };
        let found = loop {
            if self.token()? == Some(b'}') {
                self.at += 1;
                if depth == 0 {
                    break false;
                }
                (depth, first) = (depth - 1, false);
                continue;
            }
            if !std::mem::take(&mut first) {
                self.expect(b',')?;
            }
            let key = self.value()?;
            self.expect(b':')?;
            let is_on_path = collection
                && self.pending.bytes[key.clone()].eq_ignore_ascii_case(&self.path[depth]);
            match (self.token()?, depth + 1 == self.path.len()) {
                (Some(b'['), true) if is_on_path => {
                    self.enter(Inside::Features);
                    break true;
                }
                (Some(b'{'), false) if is_on_path => {
                    (self.at, depth, first) = (self.at + 1, depth + 1, true);
                    continue;
                }
                _ => {}
            }
            let value = self.value()?;
            match &self.pending.bytes[key] {
                b"\"type\"" => collection = self.pending.bytes[value] != *b"\"Feature\"",
                b"\"crs\"" => crs = Some(value),
                _ => {}
            }
        };
        if let Some(crs) = crs {
            self.crs =
                serde_json::from_slice(&self.pending.bytes[crs]).map_err(|error| syntax(&error))?;
        }
        Ok(found)
    }

    fn expect(&mut self, mark: u8) -> Result<(), Fault> {
        if self.token()?.ok_or_else(cut_short)? != mark {
            return Err(malformed(format_args!("expected `{}`", char::from(mark))));
        }
        self.at += 1;
        Ok(())
    }

    /// Steps over white space, and gives the byte after it.
    fn token(&mut self) -> Result<Option<u8>, Fault> {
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
    fn value(&mut self) -> Result<Range<usize>, Fault> {
        self.token()?;
        let (start, mut scan) = (self.at, Scan::default());
        let mut end = start;
        while !scan.advance(&self.pending.bytes, &mut end)? {
            if !self.fill()? {
                return Err(cut_short());
            }
        }
        self.at = end;
        if end == start { Err(malformed("expected a value")) } else { Ok(start..end) }
    }

    fn fill(&mut self) -> Result<bool, Fault> {
        if self.pending.bytes.len() > limits::FEATURE_BYTES + self.block_bytes {
            return Err(Fault::too_long("the feature", limits::FEATURE_BYTES));
        }
        let step = self.block_bytes.div_ceil(16);
        Ok(read_more(&mut self.stream, &mut self.pending.bytes, step)?)
    }
}

/// Python writes these where JSON allows no such thing. Each becomes a string of its own length.
fn quote_non_numbers(bytes: &mut [u8]) {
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
    use crate::input::text::Detected;

    fn records(text: &'static str, block_bytes: usize) -> Result<Vec<String>, Fault> {
        let mut blocks =
            Blocks::new(Box::new(text.as_bytes()), vec![b"\"features\"".to_vec()], block_bytes);
        let mut all = Vec::new();
        while let Some(Objects { block, spans }) = blocks.next()? {
            all.extend(
                spans
                    .into_iter()
                    .map(|span| block.as_str(&Detected::default()).unwrap()[span].to_owned()),
            );
        }
        Ok(all)
    }

    #[test]
    fn every_wrapping_gives_the_same_records_at_every_block_size() {
        let wrappings = [
            r#"{"n": 1, "features": [{"a": "}\"\\"} , {"b": [{}]}], "type": "FeatureCollection"}"#,
            r#"[{"a": "}\"\\"}, {"b": [{}]}]"#,
            "\u{1e}{\"a\": \"}\\\"\\\\\"}\n\u{1e}{\"b\": [{}]}\n",
        ];
        for text in wrappings {
            for block_bytes in 1..text.len() + 2 {
                let found = records(text, block_bytes).unwrap();
                assert_eq!(found, [r#"{"a": "}\"\\"}"#, r#"{"b": [{}]}"#], "{text} {block_bytes}");
            }
        }
    }

    #[test]
    fn a_collection_cut_anywhere_is_an_error() {
        let text = r#"{"type": "FeatureCollection", "features": [{"a": 1}, {"b": 2}]}"#;
        for len in 1..text.len() {
            assert!(records(&text[..len], 16).is_err(), "{}", &text[..len]);
        }
    }
}
