//! Excel and `OpenDocument` workbooks.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use calamine::{Data, ExcelDateTime, Reader, SheetVisible, Sheets};

use super::{Account, Format, layers};
use crate::input::intake::Intake;
use crate::input::source::Source;
use crate::input::tabular::{Cell, PREVIEW_ROWS, Tabular};
use crate::input::{Fault, Place, guard, limits};
use crate::table::{MAX_SAFE_INTEGER, Value};

/// The older Excel files. The newer are zip archives, whose reader hands them over.
pub(super) const FORMAT: Format<Source> = Format {
    name: "Excel",
    recognises: |head| head.starts_with(b"\xd0\xcf\x11\xe0"),
    read: |source, intake| read_file(&source.into_file()?.path, Kind::Xls, intake),
};

const CELLS_PER_BLOCK: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Xls,
    Xlsx,
    Xlsb,
    Ods,
}

type Workbook = Sheets<BufReader<File>>;
/// A row's number from 1, and its cells.
type Row = (u32, Vec<Data>);

pub fn kind_of_archive(members: &[String]) -> Option<Kind> {
    let kinds = [
        ("xl/workbook.xml", Kind::Xlsx),
        ("xl/workbook.bin", Kind::Xlsb),
        ("content.xml", Kind::Ods),
    ];
    kinds
        .into_iter()
        .find(|(part, _)| members.iter().any(|name| name == part))
        .map(|(_, kind)| kind)
}

pub fn read_file(path: &Path, kind: Kind, intake: &mut Intake) -> Result<Account, Fault> {
    let file = BufReader::new(File::open(path).map_err(Fault::Open)?);
    let mut book: Workbook = guard::parse(FORMAT.name, || -> Result<_, calamine::Error> {
        Ok(match kind {
            Kind::Xls => Sheets::Xls(Reader::new(file)?),
            Kind::Xlsx => Sheets::Xlsx(Reader::new(file)?),
            Kind::Xlsb => Sheets::Xlsb(Reader::new(file)?),
            Kind::Ods => Sheets::Ods(Reader::new(file)?),
        })
    })?;
    let mut sheets: Vec<_> = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet)
        .collect();
    sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    let (taken, titles, table) = choose_sheet(&mut book, &names, intake)?;
    table.declare(intake, None)?;

    let (mut block, mut seen) = (Vec::<Row>::new(), 0);
    let mut flush = |block: &mut Vec<Row>| {
        let rows = std::mem::take(block);
        intake.take(|batch| {
            let attributes = table.attributes(batch)?;
            rows.iter().try_for_each(|(number, cells)| {
                // A note beside the table shifts nothing, as a stray delimiter would.
                let len = cells.len().min(table.names.len());
                table.row(
                    batch,
                    &attributes,
                    || Place::Row((*number).into()),
                    (len, |i| cell(&cells[i])),
                )
            })
        })
    };
    each_row(&mut book, &names[taken], |row| {
        seen += 1;
        block.extend((seen > titles + 1).then_some(row));
        if block.len() * table.names.len() >= CELLS_PER_BLOCK {
            flush(&mut block)?;
        }
        Ok(true)
    })?;
    flush(&mut block)?;
    let mut account = table
        .account(if kind == Kind::Ods { "OpenDocument" } else { FORMAT.name }.to_owned(), titles);
    account.notes.extend(layers::note("sheet", &names, taken));
    Ok(account)
}

/// The sheet that was named, or else the first with positions; and its title rows and header.
fn choose_sheet(
    book: &mut Workbook,
    names: &[String],
    intake: &Intake,
) -> Result<(usize, usize, Tabular), Fault> {
    let (wanted, mut refusal) = (layers::named(names, intake.options)?, Fault::Empty);
    for sheet in (0..names.len()).filter(|&sheet| wanted.is_none_or(|wanted| wanted == sheet)) {
        let mut rows: Vec<Vec<String>> = Vec::new();
        each_row(book, &names[sheet], |(_, cells)| {
            rows.push(cells.iter().map(|data| cell(data).to_text()).collect());
            Ok(rows.len() < PREVIEW_ROWS)
        })?;
        let width = rows.iter().map(Vec::len).max().unwrap_or(0);
        let margin = |row: &Vec<String>| row.iter().take_while(|cell| cell.is_empty()).count();
        let margin = rows.iter().map(margin).min().unwrap_or(0);
        for row in &mut rows {
            row.resize(width, String::new());
        }
        match Tabular::under_titles(&rows, intake.options) {
            Ok((titles, table)) => return Ok((sheet, titles, table.without_first(margin))),
            Err(Fault::Empty) => {}
            Err(fault @ Fault::SeveralPositions(_)) => return Err(fault),
            Err(fault) if matches!(refusal, Fault::Empty) => refusal = fault,
            Err(_) => {}
        }
    }
    Err(refusal)
}

/// Gives `visit` each row that is not blank, while it answers `true`.
fn each_row(
    book: &mut Workbook,
    sheet: &str,
    mut visit: impl FnMut(Row) -> Result<bool, Fault>,
) -> Result<(), Fault> {
    let mut row: Row = (0, Vec::new());
    let mut add = |(number, column): (u32, u32), data: Data| {
        if matches!(&data, Data::Empty)
            || matches!(&data, Data::String(text) if text.trim().is_empty())
        {
            return Ok(true);
        }
        if column as usize >= limits::COLUMNS {
            return Err(Fault::too_many_columns());
        }
        let number = number.saturating_add(1);
        let ended = (number != row.0).then(|| std::mem::replace(&mut row, (number, Vec::new())));
        row.1.resize(row.1.len().max(column as usize + 1), Data::Empty);
        row.1[column as usize] = plain(data);
        ended.filter(|ended| !ended.1.is_empty()).map_or(Ok(true), &mut visit)
    };
    if let Sheets::Xlsx(book) = book {
        // Cell by cell: a whole sheet would take memory for every empty cell in its box.
        let mut cells = guard::parse(FORMAT.name, || book.worksheet_cells_reader(sheet))?;
        while let Some(cell) = guard::parse(FORMAT.name, || cells.next_cell())? {
            if !add(cell.get_position(), cell.get_value().clone().into())? {
                return Ok(());
            }
        }
    } else {
        let range = guard::parse(FORMAT.name, || book.worksheet_range(sheet))?;
        let (top, left) = range.start().unwrap_or_default();
        for (down, across, data) in range.used_cells() {
            if !add((top + down as u32, left + across as u32), data.clone())? {
                return Ok(());
            }
        }
    }
    if row.1.is_empty() { Ok(()) } else { visit(row).map(drop) }
}

/// Excel keeps every number as a float, and a date as a number.
fn plain(data: Data) -> Data {
    match data {
        Data::Float(n) if n.fract() == 0.0 && n.abs() <= MAX_SAFE_INTEGER as f64 => {
            Data::Int(n as i64)
        }
        Data::DateTime(moment) => Data::String(iso(&moment)),
        other => other,
    }
}

fn iso(date: &ExcelDateTime) -> String {
    let serial = date.as_f64();
    if date.is_duration() || !(1.0..3e6).contains(&serial) {
        let total = (serial * 86_400.0).round() as i64;
        return format!(
            "{:02}:{:02}:{:02}",
            total / 3600,
            (total / 60 % 60).abs(),
            (total % 60).abs()
        );
    }
    match date.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
        }
    }
}

fn cell(data: &Data) -> Cell<'_> {
    Cell::Value(match data {
        Data::Int(n) => Value::Integer(*n),
        Data::Float(n) => Value::Float(*n),
        Data::Bool(yes) => Value::Boolean(*yes),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => Value::Text(text),
        Data::Empty | Data::Error(_) | Data::DateTime(_) => return Cell::Empty,
    })
}
