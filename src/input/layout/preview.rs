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

pub type Row = Vec<String>;

/// A table's first records: positional cells in `rows`, and named cells in `keyed`, ordered as `keys`.
/// Where those leave a column nearly blank, as in a table sorted with its missing positions first, later
/// records of the block that fill it are added.
#[derive(Default)]
pub struct FirstRecords {
    pub rows: Vec<Row>,
    pub keys: Vec<String>,
    pub keyed: Vec<Row>,
    places: HashMap<String, usize>,
    /// How many of the rows fill each positional column.
    filled: Vec<usize>,
}

impl FirstRecords {
    pub fn of(block: &dyn Block) -> Result<Self, Fault> {
        let mut first = Self::default();
        match block.visit(&mut first) {
            Err(fault) if first.rows.len() < PREVIEW_ROWS => Err(fault),
            _ => Ok(first),
        }
    }
}

impl Visitor for FirstRecords {
    fn record(&mut self, record: Record) -> Result<(), Fault> {
        let is_filled = |column: usize| column < record.len && !(record.cell)(column).is_blank();
        if self.rows.len() >= PREVIEW_ROWS {
            let mut sparse =
                (0..self.filled.len()).filter(|&i| self.filled[i] < SAMPLED_CELLS).peekable();
            if sparse.peek().is_none() || self.rows.len() == 2 * PREVIEW_ROWS {
                // Any fault ends the visit, which spares parsing the rest of the block.
                return Err(Fault::Empty);
            } else if !sparse.any(is_filled) {
                return Ok(());
            }
        }
        self.filled.resize(self.filled.len().max(record.len), 0);
        for (column, filled) in self.filled.iter_mut().enumerate() {
            *filled += usize::from(is_filled(column));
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
