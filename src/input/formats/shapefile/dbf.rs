//! A shapefile's attributes: a dBASE table, whose cells are text of fixed widths.
//!
//! Cells are read as text, so that long integers keep their digits and the encoding can be guessed.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use crate::input::cell::Cell;
use crate::input::error::Fault;
use crate::input::text::{self, Encoding};

const DESCRIPTOR_BYTES: usize = 32;
const END_OF_DESCRIPTORS: u8 = 0x0d;
const DELETED: u8 = b'*';
/// The encoding is guessed from this many bytes of non-ASCII cells.
const EVIDENCE_BYTES: usize = 16 << 10;

pub struct Dbf {
    file: BufReader<File>,
    pub rows: u64,
    fields: Vec<Field>,
    row: Vec<u8>,
    encoding: Encoding,
    pub warning: Option<String>,
}

struct Field {
    name: Vec<u8>,
    kind: u8,
    span: Range<usize>,
}

impl Dbf {
    pub fn open(path: &Path, stated: Option<Encoding>) -> Result<Self, Fault> {
        let mut file = BufReader::new(File::open(path).map_err(Fault::Open)?);
        let mut start = [0; DESCRIPTOR_BYTES];
        file.read_exact(&mut start).map_err(cut_short)?;
        let [header_len, row_len] =
            [8, 10].map(|at| usize::from(u16::from_le_bytes([start[at], start[at + 1]])));
        let rows = u32::from_le_bytes([start[4], start[5], start[6], start[7]]).into();
        let mut descriptors = vec![0; header_len.saturating_sub(DESCRIPTOR_BYTES)];
        file.read_exact(&mut descriptors).map_err(cut_short)?;

        let (mut fields, mut end) = (Vec::new(), 1);
        let each = descriptors.chunks_exact(DESCRIPTOR_BYTES);
        for bytes in each.take_while(|bytes| bytes[0] != END_OF_DESCRIPTORS) {
            let name = bytes[..11].iter().copied().take_while(|&byte| byte != 0).collect();
            let span = end..end + usize::from(bytes[16]);
            end = span.end;
            fields.push(Field { name, kind: bytes[11], span });
        }
        if end > row_len {
            return Err(malformed("the fields of its .dbf do not fit their rows"));
        }
        let row = vec![0; row_len];
        let mut table = Self { file, rows, fields, row, encoding: text::UTF_8, warning: None };
        (table.encoding, table.warning) = stated.map_or_else(
            || table.guess_encoding(code_page(start[29])),
            |stated| Ok((stated, None)),
        )?;
        table.file.seek(SeekFrom::Start(header_len as u64))?;
        Ok(table)
    }

    fn guess_encoding(
        &mut self,
        hint: Option<Encoding>,
    ) -> Result<(Encoding, Option<String>), Fault> {
        let mut evidence = Vec::new();
        for _ in 0..self.rows {
            self.file.read_exact(&mut self.row).map_err(cut_short)?;
            let cells = self.fields.iter().map(|field| self.row[field.span.clone()].trim_ascii());
            let telling = cells.filter(|cell| !cell.is_ascii());
            evidence.extend(telling.flat_map(|cell| cell.iter().chain(b"\n")));
            if evidence.len() > EVIDENCE_BYTES {
                break;
            }
        }
        evidence.extend(self.fields.iter().flat_map(|field| field.name.iter().chain(b"\n")));
        Ok(text::guess(&evidence, hint))
    }

    pub fn names(&self) -> Vec<String> {
        self.fields.iter().map(|field| self.encoding.decode(&field.name).into_owned()).collect()
    }

    /// Calls `cell` with each value of the next row. Returns `false` if that row is marked as deleted.
    pub fn next_row(&mut self, mut cell: impl FnMut(Cell)) -> Result<bool, Fault> {
        self.file.read_exact(&mut self.row).map_err(cut_short)?;
        if self.row[0] == DELETED {
            return Ok(false);
        }
        for field in &self.fields {
            let bytes =
                self.row[field.span.clone()].split(|&byte| byte == 0).next().unwrap_or_default();
            let decoded = self.encoding.decode(bytes.trim_ascii());
            // Writers cut a long text at the field's width, even inside a character.
            let text = decoded.trim_end_matches(char::REPLACEMENT_CHARACTER);
            if text.contains(char::REPLACEMENT_CHARACTER)
                && !text.as_bytes().iter().eq(bytes.trim_ascii())
            {
                return Err(Fault::Encoding(self.encoding.name()));
            }
            let date;
            cell(match (field.kind, text) {
                (_, "") | (b'L', "?") => Cell::Empty,
                (b'D', _) if text.chars().all(|c| "0 *".contains(c)) => Cell::Empty,
                // Memo fields hold only a pointer into a separate memo file.
                (b'M' | b'B' | b'G', _) => Cell::Bytes(&[]),
                (b'N' | b'F', _) if text.starts_with('*') => Cell::Empty,
                (b'N' | b'F', _) if text.contains(['.', 'e', 'E']) => {
                    fast_float2::parse(text).map_or(Cell::Untyped(text), Cell::Float)
                }
                (b'N' | b'F', _) => text.parse().map_or(Cell::Untyped(text), Cell::Integer),
                (b'L', _) => Cell::Boolean(matches!(text, "T" | "t" | "Y" | "y")),
                (b'D', _) if text.len() == 8 && text.is_ascii() => {
                    date = format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..]);
                    Cell::Text(&date)
                }
                _ if text.len() < decoded.len() => Cell::Cut(text),
                _ => Cell::Text(text),
            });
        }
        Ok(true)
    }
}

/// The code page that a header's language driver stands for. Writers often leave a default there, so it is
/// only a hint.
fn code_page(driver: u8) -> Option<Encoding> {
    let number = match driver {
        0x01 => "437",
        0x02 => "850",
        0x03 | 0x57..=0x59 => "1252",
        0x13 | 0x7b => "932",
        0x4d | 0x7a => "936",
        0x4e | 0x79 => "949",
        0x4f | 0x78 => "950",
        0x50 | 0x7c => "874",
        0x64 => "852",
        0x26 | 0x65 => "866",
        0x7d => "1255",
        0x7e => "1256",
        0xc8 => "1250",
        0xc9 => "1251",
        0xca => "1254",
        0xcb => "1253",
        0xcc => "1257",
        _ => return None,
    };
    number.parse().ok()
}

fn cut_short<E>(_: E) -> Fault {
    malformed("its .dbf ends too soon")
}

pub fn malformed(cause: impl std::fmt::Display) -> Fault {
    Fault::malformed("Shapefile", cause)
}
