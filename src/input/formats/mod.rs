//! One reader a format, and the lists that tell formats apart by their first bytes.

mod csv;
mod flatgeobuf;
mod json;

pub use csv::Delimiter;

use super::Fault;
use super::intake::Intake;
use super::source::Source;
use super::text::Text;

/// A reader's account of a file, for the report.
pub struct Account {
    pub format: String,
    pub position: Vec<String>,
}

struct Format<T> {
    name: &'static str,
    recognises: fn(head: &[u8]) -> bool,
    read: fn(T, &mut Intake) -> Result<Account, Fault>,
}

const BINARY: [Format<Source>; 1] = [flatgeobuf::FORMAT];

/// CSV is last, as any text could be CSV.
const TEXT: [Format<Text>; 2] = [json::FORMAT, csv::FORMAT];

pub fn read(source: Source, intake: &mut Intake) -> Result<Account, Fault> {
    if let Some(format) = BINARY.iter().find(|format| (format.recognises)(source.head())) {
        return (format.read)(source, intake);
    }
    let text = Text::decode(source, intake.options.encoding)?;
    if text.source.head().trim_ascii().is_empty() {
        return Err(Fault::Empty);
    }
    if let Some(format) = TEXT.iter().find(|format| (format.recognises)(text.source.head())) {
        return (format.read)(text, intake);
    }
    let names = TEXT.iter().rev().map(|f| f.name).chain(BINARY.iter().map(|f| f.name));
    Err(Fault::UnknownFormat(names.collect::<Vec<_>>().join(", ")))
}
