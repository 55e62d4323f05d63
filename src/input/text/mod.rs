//! Turns text in any encoding into UTF-8, before a format's reader sees it.

mod encoding;
mod guess;
mod lines;

use std::io::{self, BufRead, Cursor, Read};
use std::sync::{Arc, OnceLock};

pub use encoding::{Encoding, UTF_8};
use encoding_rs::{Decoder, DecoderResult};
pub use lines::Lines;

use super::source::{Source, Stream, read_more};
use crate::words::excerpt;

/// Takes the place of bytes that are not valid in their encoding. It is not valid UTF-8 either,
/// so the reader that meets it reports the line.
const UNDECODABLE: u8 = 0xff;
const CHUNK_BYTES: usize = 64 << 10;
/// The encoding is guessed from this many bytes, starting near the first non-ASCII byte.
const GUESS_BYTES: usize = 4 << 20;

/// A source that is UTF-8, with no byte-order mark.
pub struct Text {
    pub source: Source,
    pub encoding: DetectedEncoding,
    /// The length of the byte-order mark that the text had.
    pub mark_len: usize,
}

/// A file's original encoding, which is unknown while only ASCII has been read. Clones share the value.
#[derive(Clone, Default)]
pub struct DetectedEncoding(Arc<OnceLock<(Encoding, Option<String>)>>);

impl DetectedEncoding {
    pub fn known(&self) -> Option<Encoding> {
        self.0.get().map(|known| known.0)
    }

    pub fn name(&self) -> &'static str {
        self.known().unwrap_or(UTF_8).name()
    }

    /// A warning, if the encoding was guessed to be other than UTF-8.
    pub fn warning(&self) -> Option<String> {
        self.0.get()?.1.clone()
    }
}

/// The encoding of text that is not all ASCII, with a warning unless it is UTF-8, or is what the file
/// itself gives as a `hint`.
pub fn guess(bytes: &[u8], hint: Option<Encoding>) -> (Encoding, Option<String>) {
    let encoding = guess::narrow(bytes, hint);
    let word = bytes.split(|byte| b",;\t\r\n\"".contains(byte)).find(|word| !word.is_ascii());
    let warning = word.filter(|_| encoding != UTF_8 && Some(encoding) != hint).map(|word| {
        let (name, word) = (encoding.name(), excerpt(encoding.decode(word).trim()));
        format!("the text is not UTF-8, and was read as {name}, which gives `{word}`. If that is wrong, use --encoding")
    });
    (encoding, warning)
}

impl Text {
    /// A byte-order mark wins over `stated`, since it cannot be there by accident.
    pub fn decode(source: Source, stated: Option<Encoding>) -> io::Result<Self> {
        let head = source.head();
        let marked = encoding_rs::Encoding::for_bom(head);
        let known = marked.map(|(encoding, _)| Encoding::Web(encoding));
        let known =
            known.or(stated).or_else(|| guess::wide(head)).or_else(|| declared_in_xml(head));
        let (origin, piece, mark_len) =
            (source.origin.clone(), source.piece.clone(), marked.map_or(0, |(_, len)| len));
        let mut input = source.into_stream();
        input.read_exact(&mut [0; 3][..mark_len])?;
        let encoding = DetectedEncoding::default();
        known.inspect(|&known| _ = encoding.0.set((known, None)));
        let transcoder = Transcoder {
            input,
            encoding: encoding.clone(),
            decoder: None,
            output: Cursor::default(),
            ended: false,
        };
        let mut source = Source::new(Box::new(transcoder))?;
        (source.origin, source.piece) = (origin, piece);
        Ok(Self { source, encoding, mark_len })
    }
}

/// The encoding in an XML declaration. UTF labels are ignored: UTF-16 cannot be right if the declaration
/// reads as ASCII, and UTF-8 is often claimed wrongly.
fn declared_in_xml(head: &[u8]) -> Option<Encoding> {
    let declaration = head.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let label =
        str::from_utf8(declaration).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    label.parse().ok().filter(|encoding: &Encoding| !encoding.name().starts_with("UTF"))
}

struct Transcoder {
    input: Stream,
    encoding: DetectedEncoding,
    decoder: Option<Decoder>,
    output: Cursor<Vec<u8>>,
    ended: bool,
}

impl Read for Transcoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.output.fill_buf()?.is_empty() && !self.ended {
            let mut bytes = Vec::new();
            match self.encoding.0.get() {
                Some((known, _)) if *known == UTF_8 => return self.input.read(buffer),
                Some(_) => self.ended = !read_more(&mut self.input, &mut bytes, CHUNK_BYTES)?,
                None => {
                    let len = self.input.read(buffer)?;
                    if buffer[..len].is_ascii() {
                        return Ok(len);
                    }
                    bytes.extend(&buffer[..len]);
                    read_more(&mut self.input, &mut bytes, GUESS_BYTES)?;
                    _ = self.encoding.0.set(guess(&bytes, None));
                }
            }
            self.output = Cursor::new(self.transcode(bytes));
        }
        self.output.read(buffer)
    }
}

impl Transcoder {
    fn transcode(&mut self, bytes: Vec<u8>) -> Vec<u8> {
        let decoder = match self.encoding.0.get().map_or(UTF_8, |known| known.0) {
            Encoding::Web(web) if web == encoding_rs::UTF_8 => return bytes,
            Encoding::Web(web) => {
                self.decoder.get_or_insert_with(|| web.new_decoder_without_bom_handling())
            }
            dos @ Encoding::Dos(..) => return dos.decode(&bytes).into_owned().into_bytes(),
        };
        let (mut input, mut output, mut len) = (&bytes[..], vec![0; 3 * bytes.len() + 16], 0);
        loop {
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(input, &mut output[len..], self.ended);
            (input, len) = (&input[read..], len + written);
            if !matches!(result, DecoderResult::Malformed(..)) {
                break;
            }
            output[len] = UNDECODABLE;
            len += 1;
        }
        output.truncate(len);
        output
    }
}
