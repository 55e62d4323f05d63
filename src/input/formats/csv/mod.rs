//! Delimited text.

mod blocks;
mod dialect;
mod fields;
mod pieces;
mod quotes;

use self::blocks::Blocks;
use self::dialect::Dialect;
use super::format::{Context, Format};
use crate::input::error::Fault;
use crate::input::limits;
use crate::input::record::{Names, Table};
use crate::input::text::{Text, UTF_8};

pub(super) const FORMAT: Format<Text> = Format { name: "CSV", recognises, read };

fn recognises(head: &[u8]) -> bool {
    let start = &head[..head.len().min(1024)];
    let is_markup = start.starts_with(b"<") && start.iter().take(200).any(|&byte| byte == b'>');
    !is_markup && memchr::memchr_iter(0, start).count() * 50 <= start.len()
}

fn read(text: Text, context: &mut Context) -> Result<String, Fault> {
    let (dialect, announcement) = Dialect::sniff(text.source.head(), context.options);
    let (path, piece) = (text.source.origin.clone(), text.source.piece.clone());
    let mut blocks =
        Blocks::new(text.source.into_stream(), dialect, text.encoding.clone(), limits::BLOCK_BYTES);
    let mut first = blocks.next()?.ok_or(Fault::Empty)?;
    let first_len = (text.mark_len + first.lines.bytes.len()) as u64;
    first.lines.split_to(announcement.min(first.lines.bytes.len()));
    let given = context.column_names.take();
    let names = given.map_or(Names::InRecords { cells_can_shift: true }, Names::Given);
    context.consumer.begin(Table { names, ..Table::default() }, &first)?;
    match piece {
        Some(piece) if text.encoding.known().is_none_or(|known| known == UTF_8) => {
            let start = pieces::Start {
                len: first_len,
                lines: blocks.lines_taken(),
                encoding: text.encoding.known(),
                dialect,
            };
            pieces::read(&path, &piece, &start, context.consumer)?;
        }
        // Offsets in transcoded text do not match the file's, so the first piece reads the whole file.
        Some(piece) if !piece.is_first() => {}
        _ => context.consumer.take_all(|| blocks.next())?,
    }
    Ok(format!("CSV ({}, {})", dialect.delimiter, text.encoding.name()))
}
