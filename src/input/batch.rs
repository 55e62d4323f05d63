//! The rows of one block of input, as a worker reads them.

use foldhash::HashMap;

use super::columns::Evidence;
use super::geometry::Location;
use super::number::Notation;
use super::survey::Counts;
use super::{Fault, Place, Reason, Skipped, limits};
use crate::grid::{LonLat, MAX_LATITUDE};
use crate::table::{Run, Value};

#[derive(Default)]
pub struct Batch {
    pub(super) run: Run,
    pub(super) counts: Counts,
    pub(super) skipped: Skipped,
    pub(super) columns: Columns,
    strict: bool,
    packed: Vec<u8>,
}

impl Batch {
    pub(super) fn new(strict: bool) -> Self {
        Self { strict, ..Self::default() }
    }

    /// This batch's number for the column called `name`.
    pub fn column(&mut self, name: &str) -> Result<usize, Fault> {
        self.columns.number(name)
    }

    /// Notes how a row writes its position, which tells how the file writes its other numbers.
    pub fn saw_notation(&mut self, notation: Notation) {
        self.counts.decimal_commas += u64::from(notation == Notation::Comma);
    }

    /// Adds one row. `cells` is called only if the row has a usable position.
    #[inline]
    pub fn row(
        &mut self,
        location: Result<Location, Reason>,
        place: impl Fn() -> Place,
        cells: impl FnOnce(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        self.counts.rows += 1;
        let location = match location.and_then(on_the_map) {
            Ok(location) => location,
            Err(reason) if self.strict => return Err(Fault::Strict(reason).at(place())),
            Err(reason) => {
                self.skipped.add(reason, place);
                return Ok(());
            }
        };
        self.packed.clear();
        cells(self).and_then(|()| self.keep(&location)).map_err(|fault| fault.at(place()))
    }

    /// Adds a value to the row being read. Blank text and NaN are no value.
    #[inline]
    pub fn cell(&mut self, column: usize, value: Value) {
        let value = match value {
            Value::Text(text) => match text.trim() {
                "" => return,
                text => Value::Text(text),
            },
            Value::Float(n) if n.is_nan() => return,
            Value::Float(f64::INFINITY) => Value::Text("inf"),
            Value::Float(f64::NEG_INFINITY) => Value::Text("-inf"),
            other => other,
        };
        self.columns.evidence[column].observe(value);
        value.pack(column, &mut self.packed);
    }

    fn keep(&mut self, location: &Location) -> Result<(), Fault> {
        const _: () = assert!(limits::ROW_BYTES <= Run::MAX_ROW_BYTES);
        let points = location.points();
        if self.packed.len() > limits::ROW_BYTES {
            return Err(Fault::too_long("the row", limits::ROW_BYTES));
        }
        if points.len() > Run::MAX_PARTS {
            let limit = format!("{} points", Run::MAX_PARTS);
            return Err(Fault::Limit { what: "the multipoint", limit, remedy: "Split it" });
        }
        self.counts.add(location);
        self.run.push(self.counts.rows, points.iter().map(|at| at.project().key()), &self.packed);
        Ok(())
    }
}

fn on_the_map(location: Location) -> Result<Location, Reason> {
    for &LonLat { lon, lat } in location.points() {
        if lon.is_nan() || lat.is_nan() {
            return Err(Reason::MissingPosition);
        } else if lon.abs() > 180.0 || lat.abs() > 90.0 {
            return Err(Reason::OutOfRange);
        } else if lat.abs() > MAX_LATITUDE {
            return Err(Reason::PastMercatorLimit);
        }
    }
    Ok(location)
}

/// Columns in order of first appearance, each with what its cells have shown.
#[derive(Default)]
pub(super) struct Columns {
    pub names: Vec<String>,
    pub evidence: Vec<Evidence>,
    numbers: HashMap<String, usize>,
}

impl Columns {
    fn number(&mut self, name: &str) -> Result<usize, Fault> {
        if let Some(&number) = self.numbers.get(name) {
            return Ok(number);
        }
        if self.names.len() == limits::COLUMNS {
            return Err(Fault::too_many_columns());
        }
        self.numbers.insert(name.to_owned(), self.names.len());
        self.names.push(name.to_owned());
        self.evidence.push(Evidence::default());
        Ok(self.names.len() - 1)
    }

    /// Adds a later block's columns, and returns the numbers that they have here.
    pub fn absorb(&mut self, later: Self) -> Result<Vec<usize>, Fault> {
        let add = |(name, evidence): (&String, Evidence)| {
            let number = self.number(name)?;
            self.evidence[number].absorb(evidence);
            Ok(number)
        };
        later.names.iter().zip(later.evidence).map(add).collect()
    }
}
