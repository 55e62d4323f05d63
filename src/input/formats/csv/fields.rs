//! Splits a block of delimited text into its records and their fields.

use csv::StringRecord;

use super::dialect::{Dialect, is_blank};
use super::quotes::STRAY;
use crate::input::cell::Cell;
use crate::input::error::Fault;
use crate::input::record::{Block, Oddity, Record, Visitor};
use crate::input::skipped::Reason;
use crate::input::text::Lines;

/// The DOS end-of-file character, Ctrl-Z.
const END_MARK: u8 = 0x1a;

/// Whole records, in valid UTF-8.
pub struct Rows {
    pub lines: Lines,
    pub dialect: Dialect,
    /// The lines that have a truncated character or a stray quote.
    pub oddities: Vec<(Oddity, crate::input::place::Place)>,
    pub ends_file: bool,
}

impl Block for Rows {
    fn visit(&self, visitor: &mut dyn Visitor) -> Result<(), Fault> {
        let Self { lines, dialect, oddities, ends_file } = self;
        for &(oddity, place) in oddities {
            visitor.oddity(oddity, &|| place);
        }
        let text = &lines.bytes
            [..lines.bytes.iter().rposition(|&byte| byte != END_MARK).map_or(0, |last| last + 1)];
        let needs_mending = dialect.is_aligned
            || oddities.iter().any(|oddity| oddity.0 == Oddity::StrayQuote)
            || (dialect.delimiter.0 == b',' && memchr::memmem::find(text, b",c(").is_some());
        let mut reader = dialect.reader(text);
        let (mut record, mut start, mut short_rows) = (StringRecord::new(), 0, 0);
        while reader.read_record(&mut record).map_err(|cause| Fault::malformed("CSV", cause))? {
            // The reader's position is before any line ends that precede a record.
            let place = move || {
                lines
                    .place(start + text[start..].iter().take_while(|b| b"\r\n".contains(b)).count())
            };
            start = reader.position().byte() as usize;
            if is_blank(&record) {
                continue;
            }
            if needs_mending {
                let fields = dialect.mend(&record);
                record =
                    fields.iter().map(|field| field.replace(char::from(STRAY), "\"")).collect();
            }
            let is_short = record.len() < dialect.width;
            short_rows += u32::from(is_short);
            let is_unended = start == text.len() && !matches!(text.last(), Some(b'\n' | b'\r'));
            if is_short && short_rows == 1 && is_unended {
                return Err(Fault::CutShort.at(place()));
            }
            visitor.record(Record {
                len: record.len(),
                cell: &|column| Cell::Untyped(&record[column]),
                location: (is_short && dialect.is_aligned).then_some(Err(Reason::MissingFields)),
                is_last: *ends_file
                    && text.len() - start < 64
                    && text[start..].iter().all(|byte| !byte.is_ascii_alphanumeric()),
                ..Record::at(&place)
            })?;
        }
        Ok(())
    }
}
