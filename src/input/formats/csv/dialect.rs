//! The delimiter and line end of a file.

use std::fmt;
use std::str::FromStr;

use super::{is_blank, malformed, quotes};
use crate::input::tabular::{PREVIEW_ROWS, Tabular};
use crate::input::{Fault, Options, limits};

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
    /// Takes the delimiter that a first line such as `sep=;` announces, else one that reveals a
    /// position, else the one that splits rows most evenly. Also gives that line's length.
    pub fn sniff(head: &[u8], options: &Options) -> (Self, usize) {
        let count = |byte| memchr::memchr_iter(byte, head).count();
        let newline = if count(b'\r') > 2 * count(b'\n') { b'\r' } else { b'\n' };
        let line = head.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
        let announced = match line.strip_prefix(b"\"").unwrap_or(line) {
            [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', mark, ..]
                if mark.is_ascii() && *mark != b'"' =>
            {
                Some(Delimiter(*mark))
            }
            _ => None,
        };
        let merit = |&delimiter: &Delimiter| {
            let mut text = String::from_utf8_lossy(head).into_owned().into_bytes();
            quotes::unpad(&mut text, delimiter.0);
            let Ok((rows, _)) = Self { delimiter, newline }.preview(&text) else {
                return (true, true, true, true, usize::MAX); // Too many columns, which is then reported.
            };
            let (titles, is_found) = match Tabular::under_titles(&rows, options) {
                Ok((titles, _)) => (titles, true),
                Err(fault) => (0, matches!(fault, Fault::SeveralPositions(_))),
            };
            let width = rows.get(titles).map_or(0, Vec::len);
            let fitting = rows.iter().skip(titles).filter(|row| row.len() == width).count();
            let is_even = fitting * 2 > rows.len() - titles;
            (
                is_found && width > 1 && is_even,
                is_found && is_even,
                is_found,
                is_even && width > 1,
                width,
            )
        };
        let guess = || b"|\t;,".map(Delimiter).into_iter().max_by_key(merit);
        let delimiter = options.delimiter.or(announced).or_else(guess).unwrap_or(Delimiter(b','));
        (Self { delimiter, newline }, announced.map_or(0, |_| line.len()))
    }

    /// The first records that are not blank, and where each ends.
    pub fn preview(self, text: &[u8]) -> Result<(Vec<Vec<String>>, Vec<usize>), Fault> {
        let (mut reader, mut record) = (self.reader(text), csv::StringRecord::new());
        let (mut rows, mut ends) = (Vec::new(), Vec::new());
        while rows.len() < PREVIEW_ROWS && reader.read_record(&mut record).map_err(malformed)? {
            if record.len() > limits::COLUMNS {
                return Err(Fault::too_many_columns());
            }
            if !is_blank(&record) {
                rows.push(record.iter().map(str::to_owned).collect());
                ends.push(reader.position().byte() as usize);
            }
        }
        Ok((rows, ends))
    }

    pub fn reader(self, bytes: &[u8]) -> csv::Reader<&[u8]> {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(self.delimiter.0).has_headers(false).flexible(true).from_reader(bytes)
    }
}
