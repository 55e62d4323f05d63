//! Turns text in any encoding into UTF-8, before a format's reader sees it.

use std::io::{self, BufRead, BufReader, Read};
use std::str::FromStr;

use encoding_rs::{Decoder, DecoderResult, UTF_8};

use super::source::{Source, Stream};
use super::{Fault, Place};

/// Takes the place of bytes that are not valid in their encoding. It is not valid UTF-8 either,
/// so the reader that meets it reports the line.
const UNDECODABLE: u8 = 0xff;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = &'static str;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
            .map(Self)
            .ok_or("not a known encoding; try utf-8, utf-16le, windows-1252 or shift_jis")
    }
}

/// A source that is UTF-8, with no byte-order mark.
pub struct Text {
    pub source: Source,
    /// What the file itself is in.
    pub encoding: &'static str,
}

impl Text {
    /// A byte-order mark wins over `stated`, since it cannot be there by accident.
    pub fn decode(source: Source, stated: Option<Encoding>) -> io::Result<Self> {
        let (encoding, mark) = encoding_rs::Encoding::for_bom(source.head())
            .unwrap_or((stated.map_or(UTF_8, |stated| stated.0), 0));
        let mut stream = source.into_stream();
        stream.read_exact(&mut [0; 3][..mark])?;
        if encoding != UTF_8 {
            stream = Box::new(Transcoder {
                input: BufReader::with_capacity(1 << 16, stream),
                decoder: Some(encoding.new_decoder_without_bom_handling()),
                output: io::Cursor::default(),
            });
        }
        Ok(Self { source: Source::new(stream)?, encoding: encoding.name() })
    }
}

/// Whole lines or records of a text file.
pub struct Block {
    pub bytes: Vec<u8>,
    pub first_line: u64,
    /// The byte that ends a line in this file.
    pub newline: u8,
}

impl Block {
    /// The line that the byte at `offset` is on.
    pub fn place(&self, offset: usize) -> Place {
        Place::Line(self.line(offset))
    }

    pub fn line(&self, offset: usize) -> u64 {
        self.first_line + memchr::memchr_iter(self.newline, &self.bytes[..offset]).count() as u64
    }

    /// Takes the first `len` bytes off as a block of their own.
    pub fn split_to(&mut self, len: usize) -> Self {
        let (bytes, first_line) = (self.bytes[len..].to_vec(), self.line(len));
        let mut front = std::mem::replace(self, Self { bytes, first_line, newline: self.newline });
        front.bytes.truncate(len);
        front
    }

    pub fn as_str(&self, encoding: &'static str) -> Result<&str, Fault> {
        str::from_utf8(&self.bytes)
            .map_err(|error| Fault::Encoding(encoding).at(self.place(error.valid_up_to())))
    }
}

struct Transcoder {
    input: BufReader<Stream>,
    /// `None` once the input has ended.
    decoder: Option<Decoder>,
    output: io::Cursor<Vec<u8>>,
}

impl Read for Transcoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.output.fill_buf()?.is_empty()
            && let Some(decoder) = &mut self.decoder
        {
            let input = self.input.fill_buf()?;
            let last = input.is_empty();
            let mut output = std::mem::take(&mut self.output).into_inner();
            output.resize(output.len().max(1 << 16), 0);
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(input, &mut output, last);
            self.input.consume(read);
            output.truncate(written);
            if matches!(result, DecoderResult::Malformed(..)) {
                output.push(UNDECODABLE);
            }
            self.output = io::Cursor::new(output);
            if last {
                self.decoder = None;
            }
        }
        self.output.read(buffer)
    }
}
