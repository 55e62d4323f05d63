//! GeoJSON, Esri's JSON, TopoJSON and plain JSON, in whatever shape it holds its records.

mod members;
mod objects;
mod reshape;
mod scanner;
mod tables;
mod topology;
mod walker;

use self::scanner::{RECORD_SEPARATOR, Scanner};
use self::tables::Tables;
use self::walker::Walker;
use super::format::{Context, Format};
use crate::input::error::Fault;
use crate::input::limits;
use crate::input::text::Text;

pub(super) const FORMAT: Format<Text> = Format { name: "GeoJSON, JSON", recognises, read };

fn recognises(head: &[u8]) -> bool {
    let mut marks = head.iter().filter(|&&b| !b.is_ascii_whitespace() && b != RECORD_SEPARATOR);
    matches!(
        (marks.next(), marks.next()),
        (Some(b'{'), _) | (Some(b'['), None | Some(b'{' | b']' | b'['))
    )
}

fn read(text: Text, context: &mut Context) -> Result<String, Fault> {
    let encoding = text.encoding.name();
    let scanner = Scanner::new(text.source.into_stream(), limits::BLOCK_BYTES);
    let mut walker =
        Walker { scanner, tables: Tables::new(context), encoding, path: Vec::new(), depth: 0 };
    walker.document()?;
    let format = if walker.tables.of_features > 0 { "GeoJSON" } else { "JSON" };
    walker.tables.finish().map(|()| format!("{format} ({encoding})"))
}
