//! Finds the header among the first rows of a table that does not say where it is.
//!
//! The header may be below title rows, span two rows, have rows of units under it, or lack a name for
//! R's column of row names. A row can be the header if the rows below it have positions. Of those that can,
//! the header is the one that reads most like names, so that it does not matter which row of data comes first.

use std::collections::BTreeSet;

use super::names;
use super::position::PositionColumns;
use super::preview::{Preview, Row, as_number, cell, locates};
use crate::input::cell::Cell;
use crate::input::columns::Header;
use crate::input::error::Fault;
use crate::input::number::is_missing;
use crate::input::options::Options;
use crate::input::position::Locator;
use crate::input::skipped::Reason;
use crate::input::word_list::has;
use crate::words::{self, of_name};

/// The header must be within this many non-blank rows of the top.
const MOST_TITLE_ROWS: usize = 100;
const MOST_UNIT_ROWS: usize = 3;
/// Words that a row of units or types may have in a coordinate's column.
const UNITS: &str = "degree degrees deg dec decimal dd dms grad north east n e m meter meters metre metres ft \
                     wgs wgs84 84 float double number numeric real";

pub struct HeaderMatch {
    pub header: Header,
    pub found: PositionColumns,
    /// The numbers of title rows, header rows and unit rows.
    pub titles: usize,
    pub height: usize,
    pub units: usize,
}

impl HeaderMatch {
    pub fn first_data_row(&self) -> usize {
        self.titles + self.height + self.units
    }
}

/// Finds the header and the position columns. `rows` must not include blank rows.
pub fn find(rows: &[Row], options: &Options) -> Result<HeaderMatch, Fault> {
    let mut widths: Vec<usize> = rows.iter().map(|row| filled(row)).collect();
    widths.sort_unstable();
    let usual = *widths.get(widths.len() * 3 / 4).ok_or(Fault::Empty)?;
    let table = Rows { rows, options };
    if options.no_header {
        let width = rows.iter().map(Vec::len).max().unwrap_or(0);
        return table.with_names(&vec![String::new(); width], 0, 0);
    }
    let (mut refusal, mut unproven) = (None, None);
    let mut best: Option<(Likeness, HeaderMatch)> = None;
    for top in 0..rows.len().min(MOST_TITLE_ROWS) {
        let joined = table.in_two_rows(top).filter(|joined| table.is_proven(joined));
        // A header has about as many cells as the rows.
        if joined.is_none() && filled(&rows[top]) * 2 < usual {
            continue;
        }
        match joined.map_or_else(|| table.in_one_row(top), Ok) {
            Ok(headed) if locates(&headed.found.locator, &rows[top]) => break,
            Ok(headed) if table.is_proven(&headed) => {
                let likeness = table.likeness(&headed);
                if likeness.names_position {
                    return Ok(headed);
                }
                let next = rows.get(headed.first_data_row());
                let is_above_data = next.is_some_and(|row| locates(&headed.found.locator, row));
                if best.as_ref().is_none_or(|(known, _)| likeness > *known) {
                    best = Some((likeness, headed));
                }
                if is_above_data {
                    break;
                }
            }
            Ok(headed) => _ = unproven.get_or_insert(headed),
            Err(fault @ (Fault::NoPosition(_) | Fault::NoSuchColumn { .. })) => {
                if refusal.as_ref().is_none_or(|(row, _): &(usize, _)| filled(&rows[*row]) < usual)
                {
                    refusal = Some((top, fault));
                }
            }
            Err(_) if best.is_some() => {}
            Err(fault) => return Err(fault),
        }
    }
    let is_fraction = |cell: &&String| as_number(cell).is_some_and(|n| n.fract() != 0.0);
    best.map(|(_, headed)| headed).or(unproven).ok_or_else(|| match refusal {
        None => Fault::NoHeader,
        Some((row, _)) if rows[row].iter().filter(is_fraction).count() >= 2 => {
            Fault::NoNames(words::list(rows[row].iter().map(String::as_str).take(6)))
        }
        Some((_, fault)) => fault,
    })
}

/// How much a row reads like a header, rather than a title or data. The earlier fields count for more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Likeness {
    /// Whether the position's columns have names that mean nothing else, or that the user gave.
    names_position: bool,
    has_name_over_position: bool,
    /// How many of its cells could be names.
    names: usize,
    hints_at_position: bool,
}

#[derive(Clone, Copy)]
struct Rows<'a> {
    rows: &'a [Row],
    options: &'a Options,
}

impl Rows<'_> {
    fn with_names(
        self,
        names: &[String],
        titles: usize,
        height: usize,
    ) -> Result<HeaderMatch, Fault> {
        let header = Header::new(names.iter().map(String::as_str));
        let below = &self.rows[titles + height..];
        let find = |rows| Preview { names: &header.names, rows }.find_position(self.options);
        let mut found = find(below)?;
        let is_units = |row: &&Row| height > 0 && is_units(row, &found);
        let units = below.iter().take(MOST_UNIT_ROWS).take_while(is_units).count();
        if units > 0 {
            found = find(&below[units..])?;
        }
        Ok(HeaderMatch { header, found, titles, height, units })
    }

    /// Whether some rows of data have a position, and no fewer than the different things that others have in its
    /// place. A way of saying "unknown" counts once, however many rows that have it come first.
    fn is_proven(self, headed: &HeaderMatch) -> bool {
        let (mut located, mut unreadable) = (0, BTreeSet::new());
        let columns = headed.found.locator.columns();
        for row in &self.rows[headed.first_data_row()..] {
            match headed.found.locator.read(|column| Cell::Untyped(cell(row, column))) {
                Ok(_) => located += 1,
                Err(Reason::MissingPosition) => {}
                Err(_) => {
                    let cells = columns.iter().map(|&column| cell(row, column));
                    unreadable.insert(cells.collect::<Vec<_>>());
                }
            }
        }
        located > 0 && located >= unreadable.len()
    }

    fn likeness(self, headed: &HeaderMatch) -> Likeness {
        let own = &self.rows[headed.titles..][..headed.height];
        let below = &self.rows[headed.first_data_row()..];
        let is_name = |column: usize| {
            let is_data = |text: &str| {
                is_missing(text)
                    || text.starts_with(|c: char| c.is_ascii_digit() || "-($".contains(c))
                    || below.iter().any(|row| cell(row, column) == text)
            };
            own.iter().map(|row| cell(row, column)).any(|text| !text.is_empty() && !is_data(text))
        };
        let (position, all) = (headed.found.locator.columns(), &headed.header.names);
        let name = &all[position[0]];
        Likeness {
            names_position: matches!(headed.found.locator, Locator::Axes { .. })
                || self.options.names_columns()
                || names::is_geometry(name),
            has_name_over_position: is_name(position[0]),
            names: (0..all.len()).filter(|&column| is_name(column)).count(),
            hints_at_position: names::is_place(name),
        }
    }

    fn in_one_row(self, top: usize) -> Result<HeaderMatch, Fault> {
        let (names, below) = (&self.rows[top], &self.rows[top + 1..]);
        let plain = self.with_names(names, top, 1);
        // R starts each row with a row name, but writes no header for that column.
        let is_wider = below.iter().all(|row| row.len() == names.len() + 1)
            && below.iter().any(|row| !cell(row, names.len()).is_empty());
        let numbers: Option<BTreeSet<u64>> =
            below.iter().map(|row| cell(row, 0).parse().ok()).collect();
        let are_counted = numbers.is_some_and(|numbers| numbers.len() == below.len());
        if is_wider && (are_counted || !plain.as_ref().is_ok_and(|plain| self.is_proven(plain))) {
            let shifted = self.with_names(&[&["row_name".to_owned()], &names[..]].concat(), top, 1);
            if let Some(mut shifted) = shifted.ok().filter(|shifted| self.is_proven(shifted)) {
                shifted.found.warnings.push("each row has one field more than the header, so the first was taken for R's row names".to_owned());
                return Ok(shifted);
            }
        }
        plain
    }

    /// Reads a two-row header at `top`, but only if neither row alone names every column distinctly.
    fn in_two_rows(self, top: usize) -> Option<HeaderMatch> {
        let [upper, lower, data @ ..] = &self.rows[top..] else { return None };
        let filled_below =
            |column| data.iter().map(move |row| cell(row, column)).filter(|cell| !cell.is_empty());
        let columns = 0..upper.len().max(lower.len());
        let is_words =
            |row: &Row| row.iter().all(|cell| as_number(cell).is_none_or(|n| n.fract() == 0.0));
        let is_named = |row: &Row, column| {
            !cell(row, column).is_empty()
                && row.iter().filter(|other| other.trim() == cell(row, column)).count() == 1
        };
        // An upper name also covers the blank cells to its right, as a merged cell does.
        let group = |column: usize| {
            (0..=column).rev().map(|i| cell(upper, i)).find(|name| !name.is_empty()).unwrap_or("")
        };
        let fills_a_gap = |column| {
            let (above, below) = (cell(upper, column), cell(lower, column));
            if below.is_empty() {
                !above.is_empty() && filled_below(column).next().is_some()
            } else {
                !group(column).is_empty() && !is_named(lower, column)
            }
        };
        let is_over_numbers = |column| {
            as_number(cell(lower, column)).is_none()
                && !cell(lower, column).is_empty()
                && !is_missing(cell(lower, column))
                && filled_below(column).filter_map(as_number).count() * 2
                    > filled_below(column).count()
        };
        let is_candidate = filled(upper) >= 2
            && columns.len() < 1000
            && is_words(upper)
            && is_words(lower)
            && columns.clone().any(is_over_numbers);
        if !is_candidate {
            return None;
        }
        let [upper_alone, lower_alone] = [(upper, top), (lower, top + 1)]
            .map(|(names, titles)| self.with_names(names, titles, 1).ok());
        let has_subheadings =
            columns.clone().any(|column| !is_named(upper, column) && is_over_numbers(column));
        let keeps_lower = match (upper_alone, lower_alone) {
            (Some(upper), _)
                if upper.units > 0 || locates(&upper.found.locator, lower) || !has_subheadings =>
            {
                return None;
            }
            (None, Some(_)) if !columns.clone().any(fills_a_gap) => return None,
            (upper, lower) => upper.is_none() && lower.is_some(),
        };
        let join = |column| match (group(column), cell(lower, column)) {
            (_, "") => cell(upper, column).to_owned(),
            (above, below)
                if above.is_empty()
                    || above == below
                    || (keeps_lower && is_named(lower, column)) =>
            {
                below.to_owned()
            }
            (above, below) => format!("{above} {below}"),
        };
        self.with_names(&columns.map(join).collect::<Vec<_>>(), top, 2).ok()
    }
}

/// The number of cells in a row that are not blank.
fn filled(row: &[String]) -> usize {
    row.iter().filter(|cell| !cell.trim().is_empty()).count()
}

/// Whether a row describes its columns: with units or types, or with HXL's hashtags.
fn is_units(row: &Row, found: &PositionColumns) -> bool {
    let describes = |column| match cell(row, column) {
        tag if tag.starts_with('#') => tag[1..].starts_with(|c: char| c.is_ascii_lowercase()),
        unit => {
            !unit.is_empty()
                && (unit.contains(['°', 'º']) || unit.contains(char::is_alphabetic))
                && of_name(unit).iter().all(|word| has(UNITS, word))
        }
    };
    !locates(&found.locator, row) && found.locator.columns().into_iter().all(describes)
}
