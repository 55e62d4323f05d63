//! The delimiter and line end of a file.

use csv::StringRecord;

use super::quotes;
use crate::input::delimiter::Delimiter;
use crate::input::layout::{self, PREVIEW_ROWS};
use crate::input::limits;
use crate::input::options::Options;

#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub delimiter: Delimiter,
    pub newline: u8,
    /// Whether a run of spaces is one delimiter, as where columns are lined up.
    pub is_aligned: bool,
    /// The number of fields in the header, or in the first row if no header leads to a position.
    pub width: usize,
}

impl Dialect {
    /// Picks the delimiter that a first line such as `sep=;` announces, else one that reveals a position,
    /// else the one that splits rows most evenly. Also returns the length of any `sep=` line.
    pub fn sniff(head: &[u8], options: &Options) -> (Self, usize) {
        let count = |byte| memchr::memchr_iter(byte, head).count();
        let newline = if count(b'\r') > 2 * count(b'\n') { b'\r' } else { b'\n' };
        let line = head.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
        let announced = match line.strip_prefix(b"\"").unwrap_or(line) {
            [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', mark, ..]
                if mark.is_ascii() && *mark != b'"' =>
            {
                Some(*mark)
            }
            _ => None,
        };
        let skipped = announced.map_or(0, |_| line.len());
        let text = String::from_utf8_lossy(&head[skipped..]);
        let best = |delimiters: &[u8]| {
            let ways = delimiters.iter().flat_map(|&mark| [(mark, true), (mark, false)]);
            let dialects = ways.filter(|&(mark, is_aligned)| mark == b' ' || !is_aligned);
            let dialects = dialects.map(|(mark, is_aligned)| Self {
                delimiter: Delimiter(mark),
                newline,
                is_aligned,
                width: 0,
            });
            dialects.map(|dialect| dialect.tried(&text, options)).max_by_key(|(merit, _)| *merit)
        };
        let stated = options.delimiter.map(|delimiter| delimiter.0).or(announced);
        let usual = best(&stated.map_or(b"|\t;,".to_vec(), |mark| vec![mark]));
        // Spaces and colons are inside cells far more often than between them.
        let is_open = stated.is_none() && usual.is_some_and(|(merit, _)| !merit.is_table_of_points);
        let rare =
            is_open.then(|| best(b": ")).flatten().filter(|(merit, _)| merit.is_table_of_points);
        let fallback = Self { delimiter: Delimiter(b','), newline, is_aligned: false, width: 0 };
        (rare.or(usual).map_or(fallback, |(_, dialect)| dialect), skipped)
    }

    fn tried(self, text: &str, options: &Options) -> (DialectScore, Self) {
        let mut text = text.as_bytes().to_vec();
        quotes::unpad(&mut text, self.delimiter.0);
        let records = self.reader(&text).into_records().map_while(Result::ok);
        let rows = records.filter(|record| !is_blank(record)).map(|record| self.mend(&record));
        let rows: Vec<Vec<String>> = rows.take(PREVIEW_ROWS).collect();
        // Too many columns are reported later, and would only make the search slow.
        let is_wide = |row: &Vec<String>| row.len() > limits::COLUMNS;
        let is_too_wide = rows.first().is_some_and(is_wide);
        let header = if rows.iter().any(is_wide) {
            is_too_wide.then_some(0)
        } else {
            layout::header_row(&rows, options)
        };
        let table = &rows[header.unwrap_or(0)..];
        let width = table.first().map_or(0, Vec::len);
        let rows_of = |fields: usize| table.iter().filter(|row| row.len() == fields).count();
        // R writes rows with one field more than their header: the row name.
        let is_even = is_too_wide
            || rows_of(width) * 2 > table.len()
            || (header.is_some() && rows_of(width + 1) + 1 == table.len());
        let merit = DialectScore {
            is_table_of_points: header.is_some() && width > 1 && is_even && !is_too_wide,
            is_even_with_position: header.is_some() && is_even,
            has_position: header.is_some(),
            is_table: is_even && width > 1,
            is_plain: !self.is_aligned
                && (self.delimiter.0 != b' '
                    || !table.iter().take(1).flatten().any(String::is_empty)),
            width: if self.delimiter.0 == b' ' { usize::from(self.is_aligned) } else { width },
        };
        (merit, Self { width, ..self })
    }

    /// A record without the gaps between aligned fields, and with R's unquoted `c(x, y)` as one field.
    pub fn mend(self, record: &StringRecord) -> Vec<String> {
        let mut fields: Vec<String> = Vec::with_capacity(record.len());
        for field in record.iter().filter(|field| !self.is_aligned || !field.is_empty()) {
            let is_open = |last: &&mut String| {
                last.strip_prefix("c(").is_some_and(|numbers| {
                    numbers.bytes().all(|byte| b"0123456789.,-e ".contains(&byte))
                })
            };
            let may_continue = self.delimiter.0 == b',' && field.starts_with(' ');
            match fields.last_mut().filter(|_| may_continue).filter(is_open) {
                Some(vector) => vector.extend([",", field]),
                None => fields.push(field.to_owned()),
            }
        }
        fields
    }

    pub fn reader(self, bytes: &[u8]) -> csv::Reader<&[u8]> {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(self.delimiter.0).has_headers(false).flexible(true).from_reader(bytes)
    }
}

pub fn is_blank(record: &StringRecord) -> bool {
    record.as_slice().trim_start().is_empty()
}

/// How well a dialect fits. The earlier fields count for more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[expect(clippy::struct_excessive_bools, reason = "they are a key to sort by")]
struct DialectScore {
    is_table_of_points: bool,
    is_even_with_position: bool,
    has_position: bool,
    is_table: bool,
    /// False for aligned columns, and for single spaces that leave a column without a name.
    is_plain: bool,
    width: usize,
}
