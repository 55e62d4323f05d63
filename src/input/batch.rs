//! The rows of one block of input, as a worker reads them.

use foldhash::HashMap;

use super::columns::{Evidence, admit};
use super::number::Notation;
use super::position::{Crs, Doubts, Location, Locator};
use super::survey::Counts;
use super::tabular::Cell;
use super::{Fault, Options, Place, Reason, Skipped, limits};
use crate::grid::MAX_LATITUDE;
use crate::table::{ColumnType, Run, Value};

/// How one file's rows are taken.
#[derive(Clone)]
pub(super) struct Rules<'a> {
    pub options: &'a Options,
    /// `None` for WGS 84.
    pub crs: Option<Crs>,
    /// Whether geometries have their latitude first.
    pub swap: bool,
    /// Whether longitudes may run to 360.
    pub wrap: bool,
}

pub struct Batch<'a> {
    pub(super) run: Run,
    pub(super) counts: Counts,
    pub(super) skipped: Skipped,
    pub(super) columns: Columns,
    pub(super) doubts: Doubts,
    rules: Rules<'a>,
    /// For each column, the type that the recipe gives it.
    forced: Vec<Option<ColumnType>>,
    packed: Vec<u8>,
    /// For each column, the last row that gave it a value.
    last_filled: Vec<u64>,
}

impl<'a> Batch<'a> {
    /// The sorted batch that `parse` makes. Beside negative longitudes, one past 180° is a mistake
    /// and not another scale, which is known only at the end; such a block is parsed again.
    pub(super) fn fill(
        rules: &Rules<'a>,
        parse: impl Fn(&mut Batch) -> Result<(), Fault>,
    ) -> Result<Self, Fault> {
        let mut batch = Self {
            run: Run::default(),
            counts: Counts::default(),
            skipped: Skipped::default(),
            columns: Columns::default(),
            doubts: Doubts::default(),
            rules: rules.clone(),
            forced: Vec::new(),
            packed: Vec::new(),
            last_filled: Vec::new(),
        };
        // Under --strict, the cause of the first bad row may be one of the whole file.
        parse(&mut batch).map_err(|fault| batch.doubts.check_scale().err().unwrap_or(fault))?;
        if rules.wrap && batch.doubts.mixes_scales() {
            return Self::fill(&Rules { wrap: false, ..rules.clone() }, parse);
        }
        batch.run.sort();
        Ok(batch)
    }

    /// This batch's number for the column called `name`.
    pub fn column(&mut self, name: &str) -> Result<usize, Fault> {
        let number = self.columns.number(name)?;
        if number == self.forced.len() {
            let name = if name == super::intake::OWN_ID { "id" } else { name };
            let mut types = self.rules.options.types.iter();
            self.forced.push(
                types
                    .find(|(known, _)| known.to_lowercase() == name.to_lowercase())
                    .map(|(_, kind)| *kind),
            );
            self.last_filled.push(0);
        }
        Ok(number)
    }

    /// Reads the position of a table's row. How it is written tells how the file writes its other
    /// numbers.
    #[inline]
    pub fn locate<'c>(
        &mut self,
        locator: Locator,
        cell: impl Fn(usize) -> Cell<'c>,
    ) -> Result<Location, Reason> {
        let (location, notation) = locator.read(cell)?;
        self.counts.decimal_commas += u64::from(notation == Notation::Comma);
        Ok(location)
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
        let location = match location.and_then(|location| self.place(location)) {
            Ok(location) => location,
            Err(reason) if self.rules.options.strict => {
                return Err(Fault::Strict(reason).at(place()));
            }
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
            Value::Text(text) if matches!(text.as_bytes(), [b'!'..=b'~', .., b'!'..=b'~']) => value,
            Value::Text(text) => match text.trim() {
                "" => return,
                text => Value::Text(text),
            },
            Value::Float(n) if n.is_nan() => return,
            Value::Float(f64::INFINITY) => Value::Text("inf"),
            Value::Float(f64::NEG_INFINITY) => Value::Text("-inf"),
            other => other,
        };
        // JSON can repeat a key, and a tile cannot.
        if std::mem::replace(&mut self.last_filled[column], self.counts.rows) == self.counts.rows {
            self.counts.repeated_keys += 1;
            return;
        }
        let evidence = &mut self.columns.evidence[column];
        let Some(value) = self.forced[column].map_or(Some(value), |kind| admit(kind, value)) else {
            return evidence.observe_misfit(value);
        };
        evidence.observe(value);
        value.pack(column, &mut self.packed);
    }

    /// Adds the cells of a table's row, given this batch's number for each attribute.
    #[inline]
    pub fn cells<'c>(&mut self, attributes: &[Option<usize>], cell: impl Fn(usize) -> Cell<'c>) {
        for (i, column) in attributes.iter().enumerate() {
            if let Some(column) = *column {
                match cell(i) {
                    Cell::Value(value) => self.cell(column, value),
                    Cell::Bytes(_) => self.counts.binary_cells += 1,
                    Cell::Empty => {}
                }
            }
        }
    }

    /// Brings a location from its file's system into WGS 84 degrees, if it is on the map.
    #[inline]
    fn place(&mut self, mut location: Location) -> Result<Location, Reason> {
        if self.rules.swap {
            location.swap_axes();
        }
        for at in location.points_mut() {
            if at.lon.is_nan() || at.lat.is_nan() {
                return Err(Reason::MissingPosition);
            }

            if let Some(crs) = &self.rules.crs {
                crs.is_projected().then(|| self.doubts.observe_projected(*at));
                *at = crs.to_degrees(*at);
            }
            self.doubts.observe(*at);
            // Exports that cut shapes at the date line overshoot it by a rounding error.
            if (180.0..180.000_001).contains(&at.lon.abs()) {
                at.lon = at.lon.clamp(-180.0, 180.0);
            } else if self.rules.wrap && (180.0..=360.0).contains(&at.lon) {
                at.lon -= 360.0;
            }
            if at.lon.abs() > 180.0 || at.lat.abs() > 90.0 {
                return Err(Reason::OutOfRange);
            } else if at.lat.abs() > MAX_LATITUDE {
                return Err(Reason::PastMercatorLimit);
            }
        }
        Ok(location)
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
