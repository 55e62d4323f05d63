//! A reader for each format, and the lists that tell formats apart by their first bytes.

mod arrow;
mod buffer;
mod columnar;
mod csv;
mod flatgeobuf;
mod format;
mod geopackage;
mod gpx;
mod json;
mod kml;
mod layers;
mod pandas;
mod parquet;
mod shapefile;
mod spreadsheet;
mod xml;
mod zip;

pub use self::columnar::LogicalType;
use self::format::{Context, Format};
pub use self::parquet::read_texts;
pub use self::shapefile::PARTS as SHAPEFILE_PARTS;
use super::error::Fault;
use super::options::Options;
use super::place::Place;
use super::record::Consumer;
use super::source::{Source, is_compressed};
use super::text::Text;

const BINARY: [Format<Source>; 7] = [
    spreadsheet::FORMAT,
    flatgeobuf::FORMAT,
    parquet::FORMAT,
    arrow::FORMAT,
    geopackage::FORMAT,
    shapefile::FORMAT,
    zip::FORMAT,
];
/// CSV is last, as any text could be CSV.
const TEXT: [Format<Text>; 4] = [kml::FORMAT, gpx::FORMAT, json::FORMAT, csv::FORMAT];

/// The formats whose readers can read one piece of a file.
const IN_PIECES: [&str; 2] = [csv::FORMAT.name, parquet::FORMAT.name];

/// The first bytes of unsupported files that are often given by mistake, and what each is.
const STRANGERS: [(&[u8], &str); 6] = [
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"%PDF", "a PDF"),
    (b"FEA1", "in the first version of Feather"),
    (b"\xff\xfe\0\0", "text in UTF-32"),
    (b"\0\0\xfe\xff", "text in UTF-32"),
    (b"version https://git-lfs", "a Git LFS pointer to the real file"),
];

/// Gives `consumer` the tables of a file, and says what format it was in.
pub fn read(
    source: Source,
    options: &Options,
    consumer: &mut dyn Consumer,
) -> Result<String, Fault> {
    let mut context = Context {
        options,
        layer: options.layer.clone(),
        consumer,
        column_names: None,
        is_in_archive: false,
        read_any,
    };
    read_any(source, &mut context).map_err(|fault| match fault {
        Fault::UnknownFormat { what, .. } => Fault::UnknownFormat { what, known: known() },
        other => other,
    })
}

fn read_any(source: Source, context: &mut Context) -> Result<String, Fault> {
    let is_later_piece = source.piece.as_ref().is_some_and(|piece| !piece.is_first());
    let is_read_by_another = |format| is_later_piece && !IN_PIECES.contains(&format);
    if let Some(format) = BINARY.iter().find(|format| (format.recognises)(source.head())) {
        return if is_read_by_another(format.name) {
            Ok(String::new())
        } else {
            (format.read)(source, context)
        };
    }
    if let Some((_, what)) = STRANGERS.iter().find(|(start, _)| source.head().starts_with(start)) {
        return Err(Fault::unknown(what));
    }
    if is_compressed(source.head()) {
        return Err(Fault::unknown("compressed twice"));
    }
    if source.head().get(257..262) == Some(b"ustar") {
        return Err(Fault::unknown("a tar archive"));
    }
    let text = Text::decode(source, context.options.encoding)?;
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
        TEXT.iter().find(|format| (format.recognises)(head)).ok_or_else(|| Fault::unknown(what))?;
    if is_read_by_another(format.name) {
        return Ok(String::new());
    }
    let description = (format.read)(text, context)?;
    encoding.warning().into_iter().for_each(|sentence| context.consumer.warn(sentence));
    Ok(description)
}

fn known() -> String {
    let names =
        TEXT.iter().rev().map(|format| format.name).chain(BINARY.iter().map(|format| format.name));
    names.collect::<Vec<_>>().join(", ")
}
