//! Delimited text with a header row.

mod blocks;
mod dialect;

use csv::StringRecord;
pub use dialect::Delimiter;

use self::blocks::Blocks;
use self::dialect::Dialect;
use super::{Account, Format};
use crate::input::batch::Batch;
use crate::input::columns::unique_names;
use crate::input::geometry::Location;
use crate::input::intake::Intake;
use crate::input::locator::Locator;
use crate::input::text::{Block, Text};
use crate::input::{Fault, Reason, limits};
use crate::table::Value;

pub(super) const FORMAT: Format<Text> =
    Format { name: "CSV", recognises: |head| !head.iter().take(1024).any(|&b| b == 0), read };

fn read(text: Text, intake: &mut Intake) -> Result<Account, Fault> {
    let dialect = Dialect::sniff(text.source.head(), intake.options);
    let mut blocks = Blocks::new(text.source.into_stream(), dialect, limits::BLOCK_BYTES);
    let mut first = blocks.next()?.ok_or(Fault::Empty)?;
    let (names, header_len) = header(first.as_str(text.encoding)?, dialect)?;
    first.split_to(header_len);

    let locator = Locator::find(&names, intake.options)?;
    let table = Table { dialect, encoding: text.encoding, names, locator };
    let mut first = Some(first);
    let next = || first.take().map_or_else(|| blocks.next(), |block| Ok(Some(block)));
    intake.consume(next, |block, batch| table.parse(&block, batch))?;
    Ok(Account {
        format: format!("CSV ({}, {})", dialect.delimiter, text.encoding),
        position: [locator.lon, locator.lat].map(|i| table.names[i].clone()).into(),
    })
}

/// The names in the first record that is not blank, and where that record ends.
fn header(text: &str, dialect: Dialect) -> Result<(Vec<String>, usize), Fault> {
    let mut reader = dialect.reader(text.as_bytes());
    let mut record = StringRecord::new();
    while reader.read_record(&mut record).map_err(malformed)? {
        if record.len() > limits::COLUMNS {
            return Err(Fault::too_many_columns());
        }
        if !is_blank(&record) {
            return Ok((unique_names(record.iter()), reader.position().byte() as usize));
        }
    }
    Err(Fault::Empty)
}

struct Table {
    dialect: Dialect,
    encoding: &'static str,
    names: Vec<String>,
    locator: Locator,
}

impl Table {
    fn parse(&self, block: &Block, batch: &mut Batch) -> Result<(), Fault> {
        let attribute = |(i, name): (usize, &String)| {
            (!self.locator.uses(i)).then(|| batch.column(name)).transpose()
        };
        let columns: Vec<_> =
            self.names.iter().enumerate().map(attribute).collect::<Result<_, _>>()?;
        let mut reader = self.dialect.reader(block.as_str(self.encoding)?.as_bytes());
        let mut record = StringRecord::new();
        let mut start = 0;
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
            let location = self.locate(&record, batch);
            batch.row(location, place, |batch| {
                for (column, text) in columns.iter().zip(&record) {
                    column.inspect(|&column| batch.cell(column, Value::Text(text)));
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    fn locate(&self, record: &StringRecord, batch: &mut Batch) -> Result<Location, Reason> {
        // A stray delimiter has shifted the row's cells, so none of them can be trusted.
        if (self.names.len()..record.len()).any(|i| !record[i].trim().is_empty()) {
            return Err(Reason::ExtraFields);
        }
        let (at, notation) = self.locator.read(|i| record.get(i).unwrap_or("").trim())?;
        batch.saw_notation(notation);
        Ok(Location::Point(at))
    }
}

fn is_blank(record: &StringRecord) -> bool {
    record.as_slice().trim_start().is_empty()
}

fn malformed(cause: impl std::fmt::Display) -> Fault {
    Fault::malformed("CSV", cause)
}
