//! The first records of a table, as text.

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::input::cell::Cell;
use crate::input::error::Fault;
use crate::input::place::Place;
use crate::input::position::Locator;
use crate::input::record::{Block, Oddity, Record, Visitor};
use crate::input::{limits, number};

/// The number of rows examined to find the header and the position.
pub const PREVIEW_ROWS: usize = 300;
/// A column is judged by up to this many of its different cells.
const SAMPLED_CELLS: usize = 16;
/// This many different cells outnumber a column's few ways of saying "unknown".
const ENOUGH_CELLS: usize = 2 * SAMPLED_CELLS;

pub type Row = Vec<String>;

/// A table's first records: positional cells in `rows`, and named cells in `keyed`, ordered as `keys`.
/// Where those give a column few different cells, as in a table sorted with its unknown positions first,
/// later records of the block that give it more are added.
#[derive(Default)]
pub struct FirstRecords {
    pub rows: Vec<Row>,
    pub keys: Vec<String>,
    pub keyed: Vec<Row>,
    places: HashMap<String, usize>,
    /// For each positional column, the hashes of up to [`ENOUGH_CELLS`] of its different cells.
    seen: Vec<Vec<u64>>,
}

impl FirstRecords {
    pub fn of(block: &dyn Block) -> Result<Self, Fault> {
        let mut first = Self::default();
        match block.visit(&mut first) {
            Err(fault) if first.rows.len() < PREVIEW_ROWS => Err(fault),
            _ => Ok(first),
        }
    }

    /// Returns whether the record has a new cell for a column that has too few.
    fn note_cells(&mut self, record: &Record) -> bool {
        self.seen.resize(self.seen.len().max(record.len), Vec::new());
        let mut has_news = false;
        for (column, hashes) in self.seen[..record.len].iter_mut().enumerate() {
            if hashes.len() < ENOUGH_CELLS {
                let hash = xxh3_64((record.cell)(column).to_text().as_bytes());
                let is_new = !hashes.contains(&hash);
                hashes.extend(is_new.then_some(hash));
                has_news |= is_new;
            }
        }
        has_news
    }
}

impl Visitor for FirstRecords {
    fn record(&mut self, record: Record) -> Result<(), Fault> {
        let are_all_known = self.seen.iter().all(|hashes| hashes.len() == ENOUGH_CELLS);
        if self.rows.len() >= if are_all_known { PREVIEW_ROWS } else { 2 * PREVIEW_ROWS } {
            // Any fault ends the visit, which spares parsing the rest of the block.
            return Err(Fault::Empty);
        }
        if !self.note_cells(&record) && self.rows.len() >= PREVIEW_ROWS {
            return Ok(());
        }
        let mut keyed = Row::new();
        for (name, datum) in record.named {
            let place = *self.places.entry(name.to_string()).or_insert(self.keys.len());
            self.keys.extend((place == self.keys.len()).then(|| name.to_string()));
            keyed.resize(keyed.len().max(place + 1), String::new());
            keyed[place] = datum.cell().to_text().into_owned();
        }
        if record.len + self.keys.len() > limits::COLUMNS {
            return Err(Fault::too_many_columns());
        }
        self.rows.push((0..record.len).map(|i| (record.cell)(i).to_text().into_owned()).collect());
        self.keyed.push(keyed);
        Ok(())
    }

    fn oddity(&mut self, _: Oddity, _: &dyn Fn() -> Place) {}
}

/// The start of a table whose columns have names. Binary cells are in hexadecimal.
#[derive(Clone, Copy)]
pub struct Preview<'a> {
    pub names: &'a [String],
    pub rows: &'a [Row],
}

impl<'a> Preview<'a> {
    /// The column's cells that are not blank.
    pub fn cells(self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.rows.iter().map(move |row| cell(row, column)).filter(|cell| !cell.is_empty())
    }

    /// A few of the column's different values, which are the same in any order of the rows.
    pub fn sample(self, column: usize) -> Vec<&'a str> {
        let values = self.cells(column).filter(|cell| !number::is_missing(cell));
        let mut hashed: Vec<_> = values.map(|cell| (xxh3_64(cell.as_bytes()), cell)).collect();
        hashed.sort_unstable_by_key(|&(hash, _)| hash);
        hashed.dedup();
        hashed.into_iter().take(SAMPLED_CELLS).map(|(_, cell)| cell).collect()
    }
}

pub fn cell(row: &[String], column: usize) -> &str {
    row.get(column).map_or("", |cell| cell.trim())
}

pub fn locates(locator: &Locator, row: &[String]) -> bool {
    locator.read(|column| Cell::Untyped(cell(row, column))).is_ok()
}

/// Parses a finite number with a decimal point or a decimal comma.
pub fn as_number(cell: &str) -> Option<f64> {
    cell.trim().replacen(',', ".", 1).parse().ok().filter(|number: &f64| number.is_finite())
}
