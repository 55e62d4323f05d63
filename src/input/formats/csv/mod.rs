//! Delimited text with a header row.

mod blocks;
mod dialect;
mod quotes;

use csv::StringRecord;
pub use dialect::Delimiter;

use self::blocks::Blocks;
use self::dialect::Dialect;
use super::{Account, Format};
use crate::input::batch::Batch;
use crate::input::intake::Intake;
use crate::input::tabular::{Cell, Tabular};
use crate::input::text::{Block, Detected, Text};
use crate::input::{Fault, limits};
use crate::table::Value;

pub(super) const FORMAT: Format<Text> = Format { name: "CSV", recognises, read };

/// What DOS ends a file with.
const END_MARK: char = '\u{1a}';

fn recognises(head: &[u8]) -> bool {
    let start = &head[..head.len().min(1024)];
    let is_markup = start.starts_with(b"<") && start.iter().take(200).any(|&byte| byte == b'>');
    !is_markup && memchr::memchr_iter(0, start).count() * 50 <= start.len()
}

fn read(text: Text, intake: &mut Intake) -> Result<Account, Fault> {
    let (dialect, announcement) = Dialect::sniff(text.source.head(), intake.options);
    let mut blocks = Blocks::new(text.source.into_stream(), dialect, limits::BLOCK_BYTES);
    let mut first = blocks.next()?.ok_or(Fault::Empty)?;
    first.split_to(announcement.min(first.bytes.len()));
    let (rows, ends) = dialect.preview(first.as_str(&text.encoding)?.as_bytes())?;
    let (titles, table) = Tabular::under_titles(&rows, intake.options)?;
    first.split_to(ends[titles]);
    table.declare(intake, None)?;

    let parser = Parser { dialect, encoding: &text.encoding, table: &table };
    let mut first = Some(first);
    let next = || first.take().map_or_else(|| blocks.next(), |block| Ok(Some(block)));
    intake.consume(next, |block, batch| parser.parse(block, batch))?;
    Ok(table.account(format!("CSV ({}, {})", dialect.delimiter, text.encoding.name()), titles))
}

struct Parser<'a> {
    dialect: Dialect,
    encoding: &'a Detected,
    table: &'a Tabular,
}

impl Parser<'_> {
    fn parse(&self, block: &Block, batch: &mut Batch) -> Result<(), Fault> {
        let attributes = self.table.attributes(batch)?;
        let text = block.as_str(self.encoding)?.trim_end_matches(END_MARK);
        let mut reader = self.dialect.reader(text.as_bytes());
        let (mut record, mut start, mut short_rows) = (StringRecord::new(), 0, 0);
        while reader.read_record(&mut record).map_err(malformed)? {
            // The reader's position is before any line ends that precede a record.
            let place = move || {
                let breaks = block.bytes[start..].iter().take_while(|b| b"\r\n".contains(b));
                block.place(start + breaks.count())
            };
            start = reader.position().byte() as usize;
            if is_blank(&record) {
                continue;
            }
            if record.len() < attributes.len() {
                short_rows += 1;
                if short_rows == 1 && start == text.len() && !text.ends_with(['\n', '\r']) {
                    return Err(Fault::CutShort.at(place()));
                }
            }
            let cell = |i: usize| Cell::Value(Value::Text(&record[i]));
            self.table.row(batch, &attributes, place, (record.len(), cell))?;
        }
        Ok(())
    }
}

fn is_blank(record: &StringRecord) -> bool {
    record.as_slice().trim_start().is_empty()
}

fn malformed(cause: impl std::fmt::Display) -> Fault {
    Fault::malformed("CSV", cause)
}
