//! What every format with rows and named columns shares: finding the header, and adding a row.

use super::batch::Batch;
use super::columns::{Header, Repeat};
use super::formats::Account;
use super::intake::Intake;
use super::position::{Crs, Found, Locator, Preview};
use super::{Fault, Options, Place, Reason, limits};
use crate::table::Value;
use crate::words;

/// So many rows are looked at to find the header and the position.
pub const PREVIEW_ROWS: usize = 300;
/// The header must be among the first so many that are not blank.
const MOST_TITLE_ROWS: usize = 100;

#[derive(Clone, Copy, Debug)]
pub enum Cell<'a> {
    Empty,
    Value(Value<'a>),
    /// It can be a geometry, but not an attribute.
    Bytes(&'a [u8]),
}

impl Cell<'_> {
    /// As a [`Preview`] has it.
    pub fn to_text(self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Value(value) => value.to_string(),
            Self::Bytes(bytes) => bytes
                .iter()
                .flat_map(|byte| [byte >> 4, byte & 15])
                .filter_map(|n| char::from_digit(n.into(), 16))
                .collect(),
        }
    }
}

pub struct Tabular {
    pub names: Vec<String>,
    repeats: Vec<Repeat>,
    found: Found,
}

impl Tabular {
    pub fn new(
        Header { names, repeats }: Header,
        rows: &[Vec<String>],
        options: &Options,
    ) -> Result<Self, Fault> {
        if names.len() > limits::COLUMNS {
            return Err(Fault::too_many_columns());
        }
        Ok(Self { found: Preview { names: &names, rows }.find_position(options)?, names, repeats })
    }

    /// Finds the header among rows that are not blank, and gives its place. Those above are titles.
    pub fn under_titles(rows: &[Vec<String>], options: &Options) -> Result<(usize, Self), Fault> {
        let filled = |row: &Vec<String>| row.iter().filter(|cell| !cell.trim().is_empty()).count();
        let mut widths: Vec<usize> = rows.iter().map(filled).collect();
        widths.sort_unstable();
        let usual = *widths.get(widths.len() * 3 / 4).ok_or(Fault::Empty)?;
        let at = |header: usize| {
            let table = Self::new(
                Header::new(rows[header].iter().map(String::as_str)),
                &rows[header + 1..],
                options,
            )?;
            Ok((header, table))
        };
        // A header has about as many cells as the rows, and the rows below it have positions.
        let mut refusal = None;
        let mut unproven = None;
        for header in
            (0..rows.len().min(MOST_TITLE_ROWS)).filter(|&row| filled(&rows[row]) * 2 >= usual)
        {
            match at(header) {
                Ok((_, table)) if table.locates(&rows[header]) => break,
                Ok(found) if found.1.is_header_of(&rows[header + 1..]) => return Ok(found),
                Ok(found) => _ = unproven.get_or_insert(found),
                Err(fault @ (Fault::NoPosition(_) | Fault::NoSuchColumn { .. })) => {
                    if refusal.as_ref().is_none_or(|(width, _)| *width < usual) {
                        refusal = Some((filled(&rows[header]), fault));
                    }
                }
                Err(fault) => return Err(fault),
            }
        }
        unproven.ok_or_else(|| refusal.map_or(Fault::NoHeader, |(_, fault)| fault))
    }

    /// Leaves out the empty columns before a table that does not start in the first.
    pub fn without_first(mut self, columns: usize) -> Self {
        self.found.repeats.extend(0..columns);
        self
    }

    fn locates(&self, row: &[String]) -> bool {
        self.found
            .locator
            .read(|i| row.get(i).map_or(Cell::Empty, |text| Cell::Value(Value::Text(text))))
            .is_ok()
    }

    /// Whether the next row is data, and not a header under a title that is as wide.
    fn is_header_of(&self, rows: &[Vec<String>]) -> bool {
        rows.first().is_some_and(|row| self.locates(row))
    }

    /// The system that the geometries in the preview say that they are in.
    fn own_crs(&self) -> Option<Result<Crs, Fault>> {
        let Locator::Whole { srid, .. } = self.found.locator else { return None };
        srid.map(Crs::epsg)
    }

    /// Tells `intake` how the positions are given. `declared` is the system that the file names.
    pub fn declare(
        &self,
        intake: &mut Intake,
        declared: Option<Result<Crs, Fault>>,
    ) -> Result<(), Fault> {
        intake.declare(declared.or_else(|| self.own_crs()))?;
        intake.keep_axis_order();
        intake.repeats.extend(self.repeats.iter().cloned());
        Ok(())
    }

    /// The batch's number for each column that is an attribute.
    pub fn attributes(&self, batch: &mut Batch) -> Result<Vec<Option<usize>>, Fault> {
        let number = |(i, name): (usize, &String)| {
            self.is_attribute(i).then(|| batch.column(name)).transpose()
        };
        self.names.iter().enumerate().map(number).collect()
    }

    pub fn is_attribute(&self, column: usize) -> bool {
        !self.found.locator.columns().contains(&column) && !self.found.repeats.contains(&column)
    }

    pub fn locator(&self) -> Locator {
        self.found.locator
    }

    /// Adds a row of `len` cells. `attributes` is what [`Tabular::attributes`] gave for this batch.
    #[inline]
    pub fn row<'a>(
        &self,
        batch: &mut Batch,
        attributes: &[Option<usize>],
        place: impl Fn() -> Place,
        (len, cell): (usize, impl Fn(usize) -> Cell<'a>),
    ) -> Result<(), Fault> {
        let is_filled = |i| !matches!(cell(i), Cell::Empty) && !cell(i).to_text().trim().is_empty();
        // A stray delimiter has shifted the row's cells, so none of them can be trusted.
        let location = if (self.names.len()..len).any(is_filled) {
            Err(Reason::ExtraFields)
        } else {
            batch.locate(self.found.locator, |i| if i < len { cell(i) } else { Cell::Empty })
        };
        batch.row(location, place, |batch| {
            batch.cells(&attributes[..len.min(attributes.len())], &cell);
            Ok(())
        })
    }

    /// `titles` is how many rows were above the header.
    pub fn account(self, format: String, titles: usize) -> Account {
        let mut notes = self.found.notes;
        if titles > 0 {
            notes.push(format!(
                "{} above the header, not read",
                words::count(titles as u64, "title row")
            ));
        }
        let position =
            self.found.locator.columns().into_iter().map(|i| self.names[i].clone()).collect();
        Account { format, position, notes, warnings: Vec::new() }
    }
}
