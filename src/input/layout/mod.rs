//! Decides, from a table's first records, what its columns are called and which hold the position.

mod header;
mod names;
mod parts;
mod position;
mod preview;

use std::collections::BTreeSet;

pub use position::extra_text;
pub use preview::{FirstRecords, PREVIEW_ROWS};

use self::position::PositionColumns;
use self::preview::{Preview, Row, as_number};
use super::columns::{Header, Repeat};
use super::error::Fault;
use super::options::Options;
use super::position::{Crs, Locator};
use super::record::{Names, Table};
use crate::words::{self, excerpt};

/// The starts of the names of datums that differ noticeably from WGS 84.
const OLD_DATUMS: [&str; 5] = ["nad27", "ed50", "osgb", "tokyo", "agd"];

#[derive(Default)]
pub struct Layout {
    /// The names of the positional columns, followed by the keys of the first records' named cells.
    pub names: Vec<String>,
    /// The number of positional columns.
    pub width: usize,
    pub repeats: Vec<Repeat>,
    /// `None` if the records' own geometry is used.
    pub locator: Option<Locator>,
    /// The columns that are not attributes.
    pub dropped: Vec<usize>,
    /// The number of records before the data: titles, the header and rows of units.
    pub first_data_row: usize,
    /// Whether a filled cell beyond the header's width means that the row's other cells may be shifted.
    pub cells_can_shift: bool,
    /// How many of the attributes mostly hold words.
    pub text_columns: usize,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Layout {
    pub fn decide(table: &Table, first: FirstRecords, options: &Options) -> Result<Self, Fault> {
        let mut layout = Self::with_position(table, first, options)?;
        for (column, name) in
            layout.names.iter().enumerate().filter(|(_, name)| is_unnamed_index(name))
        {
            layout.dropped.push(column);
            layout.notes.push(format!(
                "`{name}` is the index of a pandas frame, and is not kept. Name it to keep it"
            ));
        }
        Ok(layout)
    }

    fn with_position(table: &Table, first: FirstRecords, options: &Options) -> Result<Self, Fault> {
        let FirstRecords { mut rows, keys, keyed, .. } = first;
        let given = match &table.names {
            Names::Given(given) => given,
            &Names::InRecords { cells_can_shift } => {
                return Self::under_header(rows, cells_can_shift, options);
            }
        };
        let Header { mut names, repeats } = Header::new(given.iter().map(String::as_str));
        let width = names.len();
        names.extend(keys);
        for (row, keyed) in rows.iter_mut().zip(keyed) {
            row.resize(width, String::new());
            row.extend(keyed);
        }
        let mut layout = Self { names, width, repeats, cells_can_shift: true, ..Self::default() };
        let mut options = options.clone();
        match (&table.position[..], options.names_columns()) {
            (_, false) if table.has_geometry => return Ok(layout),
            ([geometry], false) => options.geometry = Some(geometry.clone()),
            ([x, y], _) if options.lon.is_none() && options.lat.is_none() => {
                (options.geometry, options.lon, options.lat) =
                    (None, Some(x.clone()), Some(y.clone()));
            }
            _ => {}
        }
        match (Preview { names: &layout.names, rows: &rows }).find_position(&options) {
            // With several inputs, the columns that the user named may belong to another file.
            Err(Fault::NoSuchColumn { .. }) if table.has_geometry => {
                layout.warnings.push("it has geometry of its own and no such columns, so --lon, --lat and --geometry do not apply".to_owned());
            }
            found => layout.set_position(found?, &rows, &options),
        }
        Ok(layout)
    }

    fn under_header(
        mut rows: Vec<Row>,
        cells_can_shift: bool,
        options: &Options,
    ) -> Result<Self, Fault> {
        let mut margin = 0;
        if !cells_can_shift {
            let width = rows.iter().map(Vec::len).max().unwrap_or(0);
            for row in &mut rows {
                row.resize(width, String::new());
            }
            let indent = |row: &Row| row.iter().take_while(|cell| cell.is_empty()).count();
            margin = rows.iter().map(indent).min().unwrap_or(0);
        }
        let headed = header::find(&rows, options)?;
        let first_data_row = headed.first_data_row();
        let Header { names, repeats } = headed.header;
        let width = names.len();
        let mut layout =
            Self { names, width, repeats, first_data_row, cells_can_shift, ..Self::default() };
        layout.set_position(headed.found, &rows[first_data_row..], options);
        layout.dropped.extend(0..margin);
        layout.describe_header(&rows, [headed.titles, headed.height, headed.units]);
        Ok(layout)
    }

    fn set_position(&mut self, found: PositionColumns, rows: &[Row], options: &Options) {
        let preview = Preview { names: &self.names, rows };
        // A cell's code is also its name, which people filter and join by.
        let is_code = matches!(found.locator, Locator::Code { .. });
        self.dropped =
            [if is_code { Vec::new() } else { found.locator.columns() }, found.repeats].concat();
        let is_words = |&column: &usize| {
            preview.cells(column).filter(|cell| as_number(cell).is_none()).count() * 2 > rows.len()
        };
        let kept = (0..self.width).filter(|column| !self.dropped.contains(column));
        self.text_columns = kept.filter(is_words).count();
        self.warnings.extend(found.warnings.into_iter().chain(other_systems(preview, options)));
        (self.locator, self.notes) = (Some(found.locator), found.notes);
    }

    fn describe_header(&mut self, rows: &[Row], [titles, height, units]: [usize; 3]) {
        if titles > 0 {
            let sentence =
                format!("{} above the header, not read", words::count(titles as u64, "title row"));
            let numbers = |row: &Row| row.iter().filter(|cell| as_number(cell).is_some()).count();
            let may_be_data =
                rows[..titles].iter().any(|row| numbers(row) >= 2 && row.len() >= self.width);
            if may_be_data { self.warnings.push(sentence) } else { self.notes.push(sentence) }
        }
        if height > 1 {
            self.notes.push("the header's two rows were joined".to_owned());
        }
        if units > 0 {
            let cells = rows[titles + height].iter().map(|cell| cell.trim());
            let first = words::list(cells.filter(|cell| !cell.is_empty()).take(4));
            let count = words::count(units as u64, "row");
            self.notes
                .push(format!("{count} of units or tags under the header, not read: {first}"));
        }
    }

    /// The coordinate system given by the SRID of the first records' geometries.
    pub fn own_crs(&self) -> Option<Result<Crs, Fault>> {
        let Some(Locator::Whole { srid, .. }) = self.locator else { return None };
        srid.map(Crs::epsg)
    }

    /// Whether positions are cell codes, each kind of which has a coordinate system of its own.
    pub fn has_codes(&self) -> bool {
        matches!(self.locator, Some(Locator::Code { .. }))
    }

    pub fn position_names(&self) -> Vec<String> {
        let named = |locator: Locator| {
            locator.columns().into_iter().map(|column| self.names[column].clone()).collect()
        };
        self.locator.map_or_else(|| vec!["geometry".to_owned()], named)
    }

    /// Whether `other` continues this table. Named cells are often omitted, so only half need be shared.
    pub fn is_continued_by(&self, other: &Self) -> bool {
        let set = |names: &[String]| {
            names.iter().map(|name| name.to_lowercase()).collect::<BTreeSet<_>>()
        };
        let [own, theirs] = [self, other].map(|layout| set(&layout.names[layout.width..]));
        set(&self.position_names()) == set(&other.position_names())
            && set(&self.names[..self.width]) == set(&other.names[..other.width])
            && own.intersection(&theirs).count() * 2 >= own.len().min(theirs.len())
    }
}

fn is_unnamed_index(name: &str) -> bool {
    let level = name.strip_prefix("__index_level_").and_then(|rest| rest.strip_suffix("__"));
    level.is_some_and(|level| level.parse::<u8>().is_ok())
}

/// A warning, if a column of coordinate systems or zones shows that some rows are in another system.
fn other_systems(preview: Preview, options: &Options) -> Option<String> {
    let (column, value) = preview.names.iter().enumerate().find_map(|(column, name)| {
        let mut values = preview.cells(column);
        let value = match &*words::plain(name) {
            "zone" | "utmzone" if options.crs.as_ref().is_some_and(Crs::is_projected) => {
                let first = values.next()?;
                values.find(|value| {
                    *value != first && value.starts_with(|c: char| c.is_ascii_digit())
                })
            }
            "epsg" | "srid" | "crs" | "epsgcode" | "geodeticdatum" | "horizontaldatum" => {
                let is_other = |value: &&str| match (Crs::parse(value), &options.crs) {
                    (Ok(own), Some(stated)) => own.name != stated.name,
                    (Ok(own), None) => !own.is_wgs_84(),
                    (Err(_), Some(_)) => false,
                    (Err(_), None) => {
                        OLD_DATUMS.iter().any(|old| words::plain(value).starts_with(old))
                    }
                };
                values.find(is_other)
            }
            _ => None,
        };
        Some((name, value?))
    })?;
    let (column, value) = (excerpt(column), excerpt(value));
    Some(format!(
        "`{column}` has `{value}`, but every row was read in one system. Give it with --crs, a file for each system"
    ))
}

/// The index of a header row that leads to a position, if any. Used to compare ways of splitting rows.
pub fn header_row(rows: &[Row], options: &Options) -> Option<usize> {
    match header::find(rows, options) {
        Ok(headed) => Some(headed.titles),
        Err(fault) => matches!(fault, Fault::SeveralPositions(_)).then_some(0),
    }
}
