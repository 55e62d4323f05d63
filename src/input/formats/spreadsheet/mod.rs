//! Excel and `OpenDocument` workbooks.

mod rows;
mod values;

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use calamine::{Reader, SheetType, SheetVisible, Sheets};

use self::rows::Workbook;
use super::buffer::Buffer;
use super::format::{Context, Format};
use super::layers::{self, Outcome};
use crate::input::error::Fault;
use crate::input::guard;
use crate::input::layout::{self, PREVIEW_ROWS};
use crate::input::place::Place;
use crate::input::record::{Names, Table};
use crate::input::skipped::Reason;
use crate::input::source::Source;

/// The old `.xls` format. Newer workbooks are zip archives, which the zip reader passes to `read_file`.
pub(super) const FORMAT: Format<Source> = Format {
    name: rows::NAME,
    recognises: |head| head.starts_with(b"\xd0\xcf\x11\xe0"),
    read: |source, context| read_file(&source.into_file()?.path, WorkbookKind::Xls, context),
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WorkbookKind {
    Xls,
    Xlsx,
    Xlsb,
    Ods,
}

pub fn kind_of_archive(members: &[String]) -> Option<WorkbookKind> {
    let kinds = [
        ("xl/workbook.xml", WorkbookKind::Xlsx),
        ("xl/workbook.bin", WorkbookKind::Xlsb),
        ("content.xml", WorkbookKind::Ods),
    ];
    let has = |part: &str| members.iter().any(|name| name == part);
    kinds.into_iter().find(|(part, _)| has(part)).map(|(_, kind)| kind)
}

pub fn read_file(path: &Path, kind: WorkbookKind, context: &mut Context) -> Result<String, Fault> {
    let file = BufReader::new(File::open(path).map_err(Fault::Open)?);
    let mut book: Workbook = guard::parse(FORMAT.name, || -> Result<_, calamine::Error> {
        Ok(match kind {
            WorkbookKind::Xls => Sheets::Xls(Reader::new(file)?),
            WorkbookKind::Xlsx => Sheets::Xlsx(Reader::new(file)?),
            WorkbookKind::Xlsb => Sheets::Xlsb(Reader::new(file)?),
            WorkbookKind::Ods => Sheets::Ods(Reader::new(file)?),
        })
    })?;
    let all = book.sheets_metadata().iter();
    let mut sheets: Vec<_> = all.filter(|sheet| sheet.typ == SheetType::WorkSheet).collect();
    sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    let wanted = layers::named(&names, context)?;
    let (mut outcome, mut refusal) = (Outcome::default(), Fault::Empty);
    for (place, name) in names.into_iter().enumerate() {
        if wanted.map_or(!outcome.read.is_empty(), |wanted| wanted != place) {
            outcome.left.extend(has_positions(&mut book, &name, context).then_some(name));
            continue;
        }
        match read_sheet(&mut book, &name, context) {
            Ok(()) => outcome.read.push(name),
            Err(fault) if !fault.is_refusal() => return Err(fault),
            Err(fault) if matches!(refusal, Fault::Empty) => refusal = fault,
            Err(_) => {}
        }
    }
    if outcome.read.is_empty() {
        return Err(refusal);
    }
    outcome.report("sheet", context);
    Ok(if kind == WorkbookKind::Ods { "OpenDocument" } else { FORMAT.name }.to_owned())
}

fn read_sheet(book: &mut Workbook, name: &str, context: &mut Context) -> Result<(), Fault> {
    let names = Names::InRecords { cells_can_shift: false };
    let mut buffer = Buffer::new(Table { names, ..Table::default() });
    rows::each(book, name, &mut |row| {
        row.cells.iter().for_each(|datum| buffer.push(datum.cell()));
        let place = Place::Row(u64::from(row.number) + 1);
        buffer.end(place, row.has_totals.then_some(Err(Reason::TotalsRow)), context).map(|()| true)
    })?;
    buffer.flush(context)
}

/// Whether a sheet has position columns. A sheet that cannot be read is assumed to have them.
fn has_positions(book: &mut Workbook, name: &str, context: &Context) -> bool {
    let mut first: Vec<Vec<String>> = Vec::new();
    let read = rows::each(book, name, &mut |row| {
        let texts = row.cells.iter().map(|datum| crate::words::excerpt(&datum.cell().to_text()));
        first.push(texts.collect());
        Ok(first.len() < PREVIEW_ROWS)
    });
    read.is_err() || layout::header_row(&first, context.options).is_some()
}
