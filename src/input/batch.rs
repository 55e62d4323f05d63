//! Turns the records of one block into sorted points, on a worker thread.

use geo::CoordsIter;

use serde::{Deserialize, Serialize};

use super::area_lookup::{self, AreaLookup};
use super::cell::Cell;
use super::columns::{Columns, admit, find_column, likely_name};
use super::error::Fault;
use super::expected::ExpectedColumn;
use super::layout::{Layout, extra_text};
use super::number::Notation;
use super::options::Options;
use super::place::Place;
use super::position::{AxisOrder, Crs, Location, Locator, PAST_180, Plausibility};
use super::record::{Block, Oddity, Record, Visitor};
use super::skipped::{Reason, Skipped};
use super::survey::{Counts, Oddities};
use super::totals::Sums;
use super::{limits, outlines};
use crate::grid::{LonLat, MAX_LATITUDE};
use crate::table::{ColumnType, Run, Value};
use crate::words::excerpt;

/// The settings for turning one table's records into points.
pub struct RecordSettings<'a> {
    pub options: &'a Options,
    pub layout: Layout,
    /// The coordinate system to convert from. `None` for WGS 84.
    pub crs: Option<Crs>,
    pub constants: Vec<(String, String)>,
    pub keeps_spaces: bool,
}

/// A longitude past 180° is western if the file's longitudes run to 360°, and otherwise a mistake. Only the
/// file's end tells which, so such rows make a batch of their own, which can be withdrawn.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LongitudeRange {
    Usual,
    Past180,
}

/// The points and statistics read from some records.
#[derive(Default, Serialize, Deserialize)]
pub struct Batch {
    pub run: Run,
    pub counts: Counts,
    pub columns: Columns,
    /// The skipped rows. A batch of rows past 180° lists all its rows here, in case it is withdrawn.
    pub skipped: Skipped,
    pub oddities: Oddities,
    pub plausibility: Plausibility,
    /// The total bytes of the texts that are longer than [`limits::LONG_TEXT`].
    pub long_text_bytes: u64,
    /// If the rows are areas: each row's number within the block, and its polygons.
    #[serde(skip)]
    pub polygons: Vec<(u64, Vec<geo::Polygon>)>,
}

impl Batch {
    /// Reads a block, except its first `skip` records. The second batch holds any rows past 180°.
    pub fn of(
        block: &dyn Block,
        rules: &RecordSettings,
        skip: usize,
    ) -> Result<(Self, Option<Self>), Fault> {
        let read = |half| {
            let mut reader = Reader::new(rules, half, skip)?;
            // Under --strict, the first bad row may only be a symptom of projected coordinates: report that.
            block
                .visit(&mut reader)
                .map_err(|fault| reader.batch.plausibility.check_scale().err().unwrap_or(fault))?;
            reader.batch.run.sort();
            Ok::<_, Fault>((reader.batch, reader.has_other_half))
        };
        let (usual, has_past_180) = read(LongitudeRange::Usual)?;
        let past_180 = if has_past_180 { Some(read(LongitudeRange::Past180)?.0) } else { None };
        Ok((usual, past_180))
    }
}

#[derive(Clone, Copy)]
enum ForcedType<'a> {
    /// The recipe gives the type. A cell that does not fit becomes missing.
    Stated(ColumnType),
    /// A store has the column. A cell that does not fit is an error.
    Expected(&'a ExpectedColumn),
}

struct Reader<'a> {
    batch: Batch,
    rules: &'a RecordSettings<'a>,
    half: LongitudeRange,
    has_other_half: bool,
    skip: usize,
    /// The batch's column index for each positional cell that is an attribute, and for each constant.
    attributes: Vec<Option<usize>>,
    constants: Vec<(usize, &'a str)>,
    /// For each of the batch's columns: the type that it must have, and the last row with a value.
    forced: Vec<Option<ForcedType<'a>>>,
    last_filled: Vec<u64>,
    /// The batch's columns that `--key` may mean.
    keys: Vec<usize>,
    /// The first cell that does not fit a store's type.
    misfit: Option<Fault>,
    /// The area lookup, with the batch's column indices for an area's label and id.
    areas: Option<(&'a AreaLookup, [usize; 2])>,
    sums: Sums,
    packed: Vec<u8>,
}

impl Visitor for Reader<'_> {
    fn record(&mut self, mut record: Record) -> Result<(), Fault> {
        if self.skip > 0 {
            self.skip -= 1;
            return Ok(());
        }
        self.batch.counts.rows += 1;
        let located = self.locate(&mut record).and_then(|location| self.in_degrees(location));
        let (location, half) = match located {
            Ok(located) => located,
            Err(_) if self.half == LongitudeRange::Past180 => return Ok(()),
            Err(reason) if self.rules.options.strict => {
                return Err(Fault::Strict(reason).at((record.place)()));
            }
            Err(reason) => {
                self.batch.skipped.add(reason, record.place);
                return self.keep_key(&record, reason);
            }
        };
        if half != self.half {
            self.has_other_half = true;
            return Ok(());
        }
        if half == LongitudeRange::Past180 {
            self.batch.skipped.add(Reason::OutOfRange, record.place);
        }
        self.packed.clear();
        self.add_cells(&record)
            .and_then(|()| self.check_row())
            .and_then(|()| self.keep(&location))
            .map_err(|fault| fault.at((record.place)()))
    }

    fn oddity(&mut self, oddity: Oddity, place: &dyn Fn() -> Place) {
        self.batch.oddities.add(oddity, place);
    }
}

impl<'a> Reader<'a> {
    fn new(
        rules: &'a RecordSettings<'a>,
        half: LongitudeRange,
        skip: usize,
    ) -> Result<Self, Fault> {
        let mut reader = Self {
            batch: Batch::default(),
            rules,
            half,
            has_other_half: false,
            skip,
            attributes: Vec::new(),
            constants: Vec::new(),
            forced: Vec::new(),
            last_filled: Vec::new(),
            keys: Vec::new(),
            misfit: None,
            areas: None,
            sums: Sums::default(),
            packed: Vec::new(),
        };
        let Layout { names, width, dropped, .. } = &rules.layout;
        for (i, name) in names[..*width].iter().enumerate() {
            let column = (!dropped.contains(&i)).then(|| reader.column(name)).transpose()?;
            column.inspect(|&column| reader.batch.columns.evidence[column].place = i);
            reader.attributes.push(column);
        }
        for (name, value) in rules.constants.iter().filter(|(name, _)| !names.contains(name)) {
            let column = reader.column(name)?;
            reader.batch.columns.evidence[column].place = limits::COLUMNS;
            reader.constants.push((column, value));
        }
        if let Some(areas) = &rules.options.areas {
            let columns = [reader.column(area_lookup::LABEL)?, reader.column(area_lookup::ID)?];
            reader.areas = Some((areas, columns));
        }
        Ok(reader)
    }

    /// The batch's index for the column called `name`, which is added if it is new.
    fn column(&mut self, name: &str) -> Result<usize, Fault> {
        let number = self.batch.columns.number(name)?;
        if number == self.forced.len() {
            let options = self.rules.options;
            let name = likely_name(name, options);
            let is_named = |other: &String| other.to_lowercase() == name.to_lowercase();
            let stated = options.types.iter().find(|(known, _)| is_named(known));
            let stated = stated.and_then(|(_, kind)| kind.forced()).map(ForcedType::Stated);
            self.forced.push(options.expected.get(name).map(ForcedType::Expected).or(stated));
            self.keys.extend(options.key.as_ref().is_some_and(is_named).then_some(number));
            self.last_filled.push(0);
        }
        Ok(number)
    }

    /// The record's cell in one of the layout's columns, whether positional or named.
    #[inline]
    fn cell_of<'r>(&self, record: &'r Record, column: usize) -> Cell<'r> {
        let layout = &self.rules.layout;
        if column < layout.width {
            return if column < record.len { (record.cell)(column) } else { Cell::Empty };
        }
        let named = record.named.iter().find(|(name, _)| *name == layout.names[column]);
        named.map_or(Cell::Empty, |(_, datum)| datum.cell())
    }

    #[inline]
    fn locate(&mut self, record: &mut Record) -> Result<Location, Reason> {
        let layout = &self.rules.layout;
        let own = record.location.take();
        let Some(locator) = &layout.locator else {
            let mut location = own.unwrap_or(Err(Reason::MissingPosition))?;
            if self.rules.options.axis_order == Some(AxisOrder::LatLon) {
                location.swap_axes();
            }
            return Ok(location);
        };
        if let Some(Err(reason @ (Reason::TotalsRow | Reason::MissingFields))) = own {
            return Err(reason);
        }
        if (layout.width..record.len).any(|column| !(record.cell)(column).is_blank()) {
            if layout.cells_can_shift {
                return Err(Reason::ExtraFields);
            }
            self.batch.oddities.add(Oddity::BesideTable, record.place);
        }
        let (location, notation) = locator.read(|column| self.cell_of(record, column))?;
        // The position's decimal mark suggests which one the file's other numbers use.
        self.batch.counts.decimal_commas += u64::from(notation == Notation::Comma);
        let at = location.points()[0];
        if record.is_last && self.sums.are_in(record, at, layout.text_columns) {
            return Err(Reason::TotalsRow);
        }
        self.sums.add(at);
        Ok(location)
    }

    /// Converts a location to WGS 84 degrees, or gives the reason that it is not on the map.
    #[inline]
    fn in_degrees(&mut self, mut location: Location) -> Result<(Location, LongitudeRange), Reason> {
        if self.rules.options.wants_polygons {
            let Batch { plausibility, polygons, counts, .. } = &mut self.batch;
            let own = outlines::in_degrees(location, self.rules.crs.as_ref(), plausibility)?;
            counts.vertices += own.iter().map(|polygon| polygon.coords_count() as u64).sum::<u64>();
            polygons.push((counts.rows, own));
            // Every area gets the same position, so that sorting keeps the file's order.
            return Ok((Location::Point(LonLat { lon: 0.0, lat: 0.0 }), LongitudeRange::Usual));
        }
        let mut half = LongitudeRange::Usual;
        for at in location.points_mut() {
            if at.lon.is_nan() || at.lat.is_nan() {
                return Err(Reason::MissingPosition);
            }
            if self.rules.options.skip_zero && at.lon == 0.0 && at.lat == 0.0 {
                return Err(Reason::ZeroPosition);
            }
            if let Some(crs) = &self.rules.crs {
                crs.is_projected().then(|| self.batch.plausibility.observe_projected(*at));
                *at = crs.to_degrees(*at);
            }
            self.batch.plausibility.observe(*at);
            if at.lon.abs() < PAST_180 {
                at.lon = at.lon.clamp(-180.0, 180.0);
            } else if (PAST_180..=360.0).contains(&at.lon) {
                (at.lon, half) = (at.lon - 360.0, LongitudeRange::Past180);
            }
            if at.lon.abs() > 180.0 || at.lat.abs() > 90.0 {
                return Err(Reason::OutOfRange);
            } else if at.lat.abs() > MAX_LATITUDE {
                return Err(Reason::PastMercatorLimit);
            }
        }
        Ok((location, half))
    }

    #[inline]
    fn add_cells(&mut self, record: &Record) -> Result<(), Fault> {
        let layout = &self.rules.layout;
        for i in 0..record.len.min(layout.width) {
            if let Some(column) = self.attributes[i] {
                self.add(column, (record.cell)(i), record);
            }
        }
        for (place, (name, datum)) in (layout.width..).zip(record.named) {
            let has_name =
                |&column: &usize| column >= layout.width && layout.names[column] == *name;
            if !layout.dropped.iter().any(has_name) {
                let column = self.column(name)?;
                let evidence = &mut self.batch.columns.evidence[column];
                evidence.place = evidence.place.max(place);
                self.add(column, datum.cell(), record);
            }
        }
        if let Some(Locator::Whole { column, .. }) = layout.locator
            && let Some(text) =
                self.cell_of(record, column).as_str().and_then(|cell| extra_text(cell.trim()))
        {
            let column = self.column(&layout.names[column])?;
            self.batch.columns.evidence[column].place = limits::COLUMNS;
            self.add(column, Cell::Text(text), record);
        }
        for i in 0..self.constants.len() {
            let (column, value) = self.constants[i];
            self.add(column, Cell::Untyped(value), record);
        }
        Ok(())
    }

    /// Adds a value to the row being read. Blank text and NaN count as missing.
    #[inline(always)]
    #[expect(clippy::inline_always, reason = "a cell that passes through memory stalls its reader")]
    fn add(&mut self, column: usize, cell: Cell, record: &Record) {
        let value = match cell {
            Cell::Untyped(text) | Cell::Text(text) | Cell::Cut(text) => {
                if matches!(cell, Cell::Cut(_)) {
                    self.batch.oddities.add(Oddity::CutCharacter, record.place);
                }
                if text.len() > limits::LONG_TEXT {
                    self.batch.long_text_bytes += text.len() as u64;
                }
                match text.as_bytes() {
                    [b'!'..=b'~', .., b'!'..=b'~'] => Value::Text(text),
                    _ if text.trim().is_empty() => return,
                    _ if self.rules.keeps_spaces => Value::Text(text),
                    _ => Value::Text(text.trim()),
                }
            }
            Cell::Float(n) if n.is_nan() => return,
            Cell::Float(f64::INFINITY) => Value::Text("inf"),
            Cell::Float(f64::NEG_INFINITY) => Value::Text("-inf"),
            Cell::Float(n) => Value::Float(n),
            Cell::Integer(n) => Value::Integer(n),
            Cell::Boolean(yes) => Value::Boolean(yes),
            Cell::Bytes(_) => return self.batch.counts.binary_cells += 1,
            Cell::Empty => return,
        };
        // JSON can repeat a key, and a tile cannot.
        let row = self.batch.counts.rows;
        if std::mem::replace(&mut self.last_filled[column], row) == row {
            return self.batch.oddities.add(Oddity::RepeatedKey, record.place);
        }
        let (evidence, forced) = (&mut self.batch.columns.evidence[column], self.forced[column]);
        let value = match forced {
            None => value,
            Some(ForcedType::Stated(kind)) => match admit(kind, value) {
                Some(value) => value,
                None => return evidence.observe_misfit(value),
            },
            Some(ForcedType::Expected(expected)) => match expected.fit(value) {
                Ok(Some(value)) => value,
                Ok(None) => return self.last_filled[column] = 0,
                Err(holds) => {
                    let [name, cell] = [&*expected.column.name, &value.text()].map(excerpt);
                    self.misfit.get_or_insert(Fault::Misfit { name, cell, holds });
                    return;
                }
            },
        };
        evidence.observe(value, forced.is_none() && !matches!(cell, Cell::Untyped(_)));
        value.pack(column, &mut self.packed);
    }

    /// Keeps the key of a row that has no place on the map, since it still replaces the rows before it.
    #[cold]
    fn keep_key(&mut self, record: &Record, reason: Reason) -> Result<(), Fault> {
        let options = self.rules.options;
        // In a row with too many or too few fields, the key's cell may be another's.
        let is_whole =
            !matches!(reason, Reason::ExtraFields | Reason::MissingFields | Reason::TotalsRow);
        let Some(key) = options.key.as_ref().filter(|_| is_whole) else { return Ok(()) };
        let is_key = |name: &str| likely_name(name, options).to_lowercase() == key.to_lowercase();
        let layout = &self.rules.layout;
        let positional = layout.names[..layout.width]
            .iter()
            .zip(0..record.len)
            .map(|(name, i)| (&**name, (record.cell)(i)));
        let named = record.named.iter().map(|(name, own)| (&**name, own.cell()));
        let Some((name, cell)) = positional.chain(named).find(|(name, _)| is_key(name)) else {
            return Ok(());
        };
        let text = cell.to_text();
        let text = if self.rules.keeps_spaces { &text } else { text.trim() };
        if text.len() < limits::ROW_BYTES {
            self.packed.clear();
            Value::Text(text).pack(self.column(name)?, &mut self.packed);
            self.batch.run.push_unplaced(self.batch.counts.rows, &self.packed);
        }
        Ok(())
    }

    /// Refuses a row that does not fit a store, or that has no key.
    #[inline]
    fn check_row(&mut self) -> Result<(), Fault> {
        self.misfit.take().map_or(Ok(()), Err)?;
        let Some(key) = &self.rules.options.key else { return Ok(()) };
        if self.keys.iter().any(|&column| self.last_filled[column] == self.batch.counts.rows) {
            return Ok(());
        }
        let names = self.batch.columns.names.iter().filter(|name| !name.starts_with('\0'));
        if self.keys.is_empty() {
            find_column(names.map(String::as_str), "--key", key)?;
        }
        Err(Fault::NoKey(excerpt(key)))
    }

    fn keep(&mut self, location: &Location) -> Result<(), Fault> {
        const _: () = assert!(limits::ROW_BYTES <= Run::MAX_ROW_BYTES);
        let points = location.points();
        if self.packed.len() > limits::ROW_BYTES {
            return Err(Fault::too_long("the row", limits::ROW_BYTES));
        }
        if self.batch.long_text_bytes > 2 * limits::FEATURE_BYTES as u64 {
            return Err(Fault::too_repetitive());
        }
        if points.len() > Run::MAX_PARTS {
            let limit = format!("{} points", Run::MAX_PARTS);
            return Err(Fault::Limit { what: "the multipoint", limit, remedy: "Split it" });
        }
        self.batch.counts.add(location);
        if let Some(areas) = self.areas {
            return self.keep_in_areas(points, areas);
        }
        let keys = points.iter().map(|at| at.project().key());
        self.batch.run.push(self.batch.counts.rows, keys, &self.packed);
        Ok(())
    }

    /// The points of a multipoint can be in different areas, so each gets its own copy of the row.
    fn keep_in_areas(
        &mut self,
        points: &[LonLat],
        (areas, columns): (&AreaLookup, [usize; 2]),
    ) -> Result<(), Fault> {
        let (batch, len) = (&mut self.batch, self.packed.len());
        if points.len() * len > limits::FEATURE_BYTES {
            return Err(Fault::too_repetitive());
        }
        for (part, &at) in points.iter().enumerate() {
            self.packed.truncate(len);
            if let Some(found) = areas.find(at) {
                batch.counts.in_overlaps += u64::from(found.is_in_overlap);
                for (column, cell) in columns.into_iter().zip(areas.cells(found.area)) {
                    let Some(value) = cell else { continue };
                    batch.columns.evidence[column].observe(value, true);
                    value.pack(column, &mut self.packed);
                }
            }
            if self.packed.len() > limits::ROW_BYTES {
                return Err(Fault::too_long("the row", limits::ROW_BYTES));
            }
            batch.run.push_part(batch.counts.rows, part, at.project().key(), &self.packed);
        }
        Ok(())
    }
}
