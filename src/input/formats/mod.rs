//! One reader a format, and the lists that tell formats apart by their first bytes.

mod csv;
mod flatgeobuf;
mod geopackage;
mod gpx;
mod json;
mod layers;
mod parquet;
mod shapefile;
mod spreadsheet;
mod zip;

pub use csv::Delimiter;

use super::intake::Intake;
use super::source::Source;
use super::text::Text;
use super::{Fault, Place};
use crate::encode::gzip;

/// A reader's account of a file, for the report.
pub struct Account {
    pub format: String,
    pub position: Vec<String>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Account {
    /// Of a format whose features have a geometry apart from their attributes.
    fn of_features(format: impl Into<String>, intake: &Intake) -> Self {
        let unused = intake.options.names_columns().then(|| {
            "it has geometry of its own, so --lon, --lat and --geometry do not apply".to_owned()
        });
        Self {
            format: format.into(),
            position: vec!["geometry".to_owned()],
            notes: Vec::new(),
            warnings: unused.into_iter().collect(),
        }
    }
}

struct Format<T> {
    name: &'static str,
    recognises: fn(head: &[u8]) -> bool,
    read: fn(T, &mut Intake) -> Result<Account, Fault>,
}

const BINARY: [Format<Source>; 6] = [
    spreadsheet::FORMAT,
    flatgeobuf::FORMAT,
    parquet::FORMAT,
    geopackage::FORMAT,
    shapefile::FORMAT,
    zip::FORMAT,
];
/// CSV is last, as any text could be CSV.
const TEXT: [Format<Text>; 3] = [gpx::FORMAT, json::FORMAT, csv::FORMAT];

/// How some things that are often given by mistake begin.
const STRANGERS: [(&[u8], &str); 9] = [
    (gzip::MAGIC, "gzipped twice"),
    (b"\x28\xb5\x2f\xfd", "compressed with Zstandard"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"BZh9", "compressed with bzip2"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"%PDF", "a PDF"),
    (b"\xff\xfe\0\0", "text in UTF-32"),
    (b"\0\0\xfe\xff", "text in UTF-32"),
    (b"version https://git-lfs", "a Git LFS pointer to the real file"),
];

pub fn read(source: Source, intake: &mut Intake) -> Result<Account, Fault> {
    if let Some(format) = BINARY.iter().find(|format| (format.recognises)(source.head())) {
        return (format.read)(source, intake);
    }
    if let Some((_, what)) = STRANGERS.iter().find(|(start, _)| source.head().starts_with(start)) {
        return Err(unknown(what));
    }
    let text = Text::decode(source, intake.options.encoding)?;
    let (head, encoding) = (text.source.head().trim_ascii(), text.encoding.clone());
    if head.is_empty() && !text.source.is_long() {
        return Err(Fault::Empty);
    }
    let (first_line, rest) = head.split_at(memchr::memchr(b'\n', head).unwrap_or(0));
    if matches!(first_line, [b'`', b'`', ..] | [b'/', b'/' | b'*', ..])
        && (json::FORMAT.recognises)(rest)
    {
        return Err(Fault::malformed("JSON", "a comment or a Markdown fence comes before it")
            .at(Place::Line(1)));
    }
    let what = if head.starts_with(b"<") { "XML or HTML" } else { "in an unknown format" };
    let format =
        TEXT.iter().find(|format| (format.recognises)(head)).ok_or_else(|| unknown(what))?;
    let mut account = (format.read)(text, intake)?;
    account.warnings.extend(encoding.warning());
    Ok(account)
}

fn unknown(what: &'static str) -> Fault {
    let names =
        TEXT.iter().rev().map(|format| format.name).chain(BINARY.iter().map(|format| format.name));
    Fault::UnknownFormat { what, known: names.collect::<Vec<_>>().join(", ") }
}
