//! The delimiter and line end of a file.

use std::fmt;
use std::str::FromStr;

use crate::input::Options;
use crate::input::locator::Locator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delimiter(pub(super) u8);

impl FromStr for Delimiter {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.as_bytes() {
            b"tab" | b"\\t" => Ok(Self(b'\t')),
            &[byte] if !b"\"\r\n".contains(&byte) => Ok(Self(byte)),
            _ => Err("give one ASCII character, such as ';', or the word tab"),
        }
    }
}

impl fmt::Display for Delimiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            b',' => f.write_str("commas"),
            b';' => f.write_str("semicolons"),
            b'\t' => f.write_str("tabs"),
            b'|' => f.write_str("pipes"),
            other => write!(f, "split at {:?}", char::from(other)),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub delimiter: Delimiter,
    pub newline: u8,
}

impl Dialect {
    /// Takes the delimiter that reveals a position in the header, else the one that splits it most.
    pub fn sniff(head: &[u8], options: &Options) -> Self {
        let count = |byte| memchr::memchr_iter(byte, head).count();
        let newline = if count(b'\r') > 2 * count(b'\n') { b'\r' } else { b'\n' };
        let merit = |&delimiter: &Delimiter| {
            let text = String::from_utf8_lossy(head);
            let header = super::header(&text, Self { delimiter, newline }).unwrap_or_default().0;
            (Locator::find(&header, options).is_ok(), header.len())
        };
        let guess = || b"|\t;,".map(Delimiter).into_iter().max_by_key(merit);
        Self { delimiter: options.delimiter.or_else(guess).unwrap_or(Delimiter(b',')), newline }
    }

    pub fn reader(self, bytes: &[u8]) -> csv::Reader<&[u8]> {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(self.delimiter.0).has_headers(false).flexible(true).from_reader(bytes)
    }
}
