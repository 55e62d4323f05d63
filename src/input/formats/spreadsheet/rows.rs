//! The rows of one sheet, with merged cells filled in and the row of totals marked.

use std::fs::File;
use std::io::BufReader;

use calamine::{Dimensions, Reader, Sheets, Xlsx};

use super::values::datum;
use crate::input::cell::{Cell, OwnedCell};
use crate::input::error::Fault;
use crate::input::{guard, limits};

pub const NAME: &str = "Excel";

pub type Workbook = Sheets<BufReader<File>>;

#[derive(Default)]
pub struct Row {
    /// The row's index in the sheet, from 0.
    pub number: u32,
    pub cells: Vec<OwnedCell<'static>>,
    pub has_totals: bool,
}

/// Calls `visit` with each row that is not blank, until it returns `false`.
pub fn each(
    book: &mut Workbook,
    sheet: &str,
    visit: &mut dyn FnMut(&Row) -> Result<bool, Fault>,
) -> Result<(), Fault> {
    let mut merged = guard::parse(NAME, || -> Result<_, calamine::Error> {
        Ok(match book {
            Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(sheet)?,
            Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(sheet)?,
            Sheets::Xls(book) => book.merge_cells_by_sheet_name(sheet)?,
            Sheets::Ods(_) => Vec::new(),
        })
    })?;
    merged.retain(|area| area.end.0 > area.start.0 && (area.start.1 as usize) < limits::COLUMNS);
    merged.sort_by_key(|area| std::cmp::Reverse(area.start.0));
    let mut rows =
        Assembler { row: Row::default(), merged, open: Vec::new(), totals: Vec::new(), visit };
    if let Sheets::Xlsx(book) = book {
        rows.totals = guard::parse(NAME, || totals_rows(book, sheet))?;
        // Read cell by cell: loading a whole sheet takes memory for every empty cell in its range.
        let mut cells = guard::parse(NAME, || book.worksheet_cells_reader(sheet))?;
        while let Some((cell, style)) = guard::parse(NAME, || cells.next_cell_with_style_id())? {
            let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
            let code = format.map_or("", |format| &format.format_code);
            if !rows.add(cell.get_position(), datum(cell.get_value().clone().into(), code))? {
                return Ok(());
            }
        }
    } else {
        let range = guard::parse(NAME, || book.worksheet_range(sheet))?;
        let (top, left) = range.start().unwrap_or_default();
        for (down, across, data) in range.used_cells() {
            if !rows.add((top + down as u32, left + across as u32), datum(data.clone(), ""))? {
                return Ok(());
            }
        }
    }
    rows.end_row().map(drop)
}

/// The indices, ascending, of the rows with a formula that totals its own column.
fn totals_rows(
    book: &mut Xlsx<BufReader<File>>,
    sheet: &str,
) -> Result<Vec<u32>, calamine::XlsxError> {
    let (mut cells, mut rows) = (book.worksheet_cells_reader(sheet)?, Vec::new());
    while let Some(cell) = cells.next_formula()? {
        let (row, column) = cell.get_position();
        if sums_own_column(&cell.get_value().to_uppercase().replace('$', ""), column)
            && rows.last() != Some(&row)
        {
            rows.push(row);
        }
    }
    Ok(rows)
}

/// Whether a formula totals its own column, as `SUM(C2:C90)` does in column C, and as the
/// `SUBTOTAL(109,[name])` under one of Excel's tables.
fn sums_own_column(formula: &str, column: u32) -> bool {
    let Some((function, arguments)) = formula.trim_start_matches('=').split_once('(') else {
        return false;
    };
    let range = arguments.trim_end_matches(')').rsplit([',', ';']).next().unwrap_or_default();
    let column_of = |cell: &str| {
        let letters = cell.bytes().take_while(u8::is_ascii_uppercase).take(3);
        letters.fold(0, |number, letter| number * 26 + u32::from(letter - b'A') + 1)
    };
    let is_own = range
        .split_once(':')
        .is_some_and(|(first, last)| [first, last].map(column_of) == [column + 1; 2]);
    match function {
        "SUBTOTAL" => is_own || (range.ends_with(']') && !range.contains(['@', '#'])),
        "SUM" | "AVERAGE" | "MEDIAN" | "COUNT" | "COUNTA" => is_own,
        _ => false,
    }
}

struct Assembler<'a> {
    row: Row,
    /// The merged ranges that span several rows and have not begun yet, with the next one last.
    merged: Vec<Dimensions>,
    /// The merged ranges that have begun, each with its value.
    open: Vec<(Dimensions, OwnedCell<'static>)>,
    totals: Vec<u32>,
    visit: &'a mut dyn FnMut(&Row) -> Result<bool, Fault>,
}

impl Assembler<'_> {
    fn add(
        &mut self,
        (number, column): (u32, u32),
        datum: OwnedCell<'static>,
    ) -> Result<bool, Fault> {
        if datum.cell().is_blank() {
            return Ok(true);
        }
        if column as usize >= limits::COLUMNS {
            return Err(Fault::too_many_columns());
        }
        let goes_on = number == self.row.number || self.end_row()?;
        self.row.number = number;
        set(&mut self.row.cells, column, datum);
        Ok(goes_on)
    }

    fn end_row(&mut self) -> Result<bool, Fault> {
        let mut row = std::mem::take(&mut self.row);
        if row.cells.is_empty() {
            return Ok(true);
        }
        while let Some(area) = self.merged.pop_if(|area| area.start.0 <= row.number) {
            let value = row.cells.get(area.start.1 as usize).filter(|_| area.start.0 == row.number);
            self.open.extend(value.map(|value| (area, value.clone())));
        }
        self.open.retain(|(area, _)| area.end.0 >= row.number);
        for (area, value) in &self.open {
            set(&mut row.cells, area.start.1, value.clone());
        }
        row.has_totals = self.totals.binary_search(&row.number).is_ok();
        (self.visit)(&row)
    }
}

fn set(cells: &mut Vec<OwnedCell<'static>>, column: u32, datum: OwnedCell<'static>) {
    cells.resize(cells.len().max(column as usize + 1), OwnedCell::Cell(Cell::Empty));
    cells[column as usize] = datum;
}
