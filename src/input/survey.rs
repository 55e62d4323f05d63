//! What was learnt from reading the whole input: its columns, counts, notes and warnings.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::area_lookup::AreaColumns;
use super::columns::{Field, Repeat};
use super::place::Place;
use super::position::Location;
use super::record::{Declared, Oddity};
use super::skipped::Skipped;
use crate::grid::Bounds;
use crate::table::Column;
use crate::words::{self, count, excerpt};

#[derive(Default, Serialize, Deserialize)]
pub struct Survey {
    pub files: Vec<FileReport>,
    /// The files in a folder or a glob that hold no points.
    pub left_out: Vec<String>,
    pub fields: Vec<Field>,
    pub repeats: Vec<Repeat>,
    pub counts: Counts,
    pub skipped: Skipped,
    /// The number of points that a filter has since removed from `counts`.
    pub filtered_out: u64,
    /// The number of rows that a later row with the same key has replaced.
    pub replaced: u64,
    /// Whether the table has other rows than those that were read, so that the fields' ranges are not its own.
    pub is_recounted: bool,
    /// The indices of the runs whose rows were skipped after all, in the order that the sink received runs.
    pub withdrawn_runs: Vec<usize>,
    /// If the rows are areas: each row's number, from 1, and its polygons.
    #[serde(skip)]
    pub polygons: Vec<(u64, Vec<geo::Polygon>)>,
    /// The area label and id columns, if the points were looked up in areas.
    pub area_columns: Option<AreaColumns>,
}

/// How one file was read.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FileReport {
    pub path: String,
    /// The format, with its dialect and encoding.
    pub format: String,
    /// The columns that the positions came from.
    pub position: Vec<String>,
    /// The coordinate system that the positions were converted from.
    pub crs: Option<String>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub declared: Vec<Declared>,
    /// For a database that is being followed: a checksum of the rows that were read.
    pub version: Option<String>,
}

impl Survey {
    /// A sentence for each reason that rows were skipped for.
    pub fn skips(&self) -> Vec<String> {
        let paths: Vec<_> = self.files.iter().map(|file| file.path.clone()).collect();
        self.skipped.describe(&paths)
    }

    /// Choices made in reading that the user should hear of.
    pub fn notes(&self) -> Vec<String> {
        let Counts { reduced, multipoints, .. } = self.counts;
        let mut notes = self.of_files(|file| &file.notes);
        if self.filtered_out > 0 {
            notes.push(format!("{} left out by --filter", count(self.filtered_out, "point")));
        }
        if self.replaced > 0 {
            notes.push(format!(
                "{} replaced by a later row with the same key",
                count(self.replaced, "row")
            ));
        }
        if reduced > 0 {
            let rows = count(reduced, "row");
            notes.push(format!("{rows} with a line or polygon: each is mapped by a point on it"));
        }
        if multipoints > 0 {
            let rows = count(multipoints, "row");
            notes.push(format!("{rows} with a multipoint: each of its points is mapped"));
        }
        for Column { name, times, .. } in self.fields.iter().map(|field| &field.column) {
            let meaning = times.and_then(|times| times.format.meaning());
            notes.extend(
                meaning.map(|meaning| format!("`{}` was read as times: {meaning}", excerpt(name))),
            );
        }
        if self.counts.binary_cells > 0 {
            let cells = count(self.counts.binary_cells, "cell");
            notes.push(format!("{cells} of binary data, not kept"));
        }
        notes
    }

    /// Warnings of what may not have been read as the user meant.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.of_files(|file| &file.warnings);
        for field in &self.fields {
            let (name, kind) = (excerpt(field.name()), field.column.kind);
            if field.ambiguous {
                warnings.push(format!("in `{name}`, the mark inside numbers was taken to separate thousands. If it is a decimal mark, use --decimal"));
            }
            warnings.extend(field.time_doubts.iter().map(|doubt| format!("in `{name}`, {doubt}")));
            if let Some((misfits, first)) = &field.misfits {
                let cells = count(*misfits, "cell");
                warnings.push(format!(
                    "in `{name}`, {cells} such as `{first}` cannot be {kind}, and became missing"
                ));
            }
        }
        if !self.left_out.is_empty() {
            let files = count(self.left_out.len() as u64, "file");
            let names = words::list(self.left_out.iter().map(String::as_str));
            warnings.push(format!("{files} with no positions, not read: {names}"));
        }
        warnings
    }

    fn of_files(&self, sentences: fn(&FileReport) -> &Vec<String>) -> Vec<String> {
        // Group identical sentences, since a folder may have thousands of files with the same one.
        let mut said: Vec<(&String, &FileReport, u64)> = Vec::new();
        for file in &self.files {
            for sentence in sentences(file) {
                match said.iter_mut().find(|(known, ..)| *known == sentence) {
                    Some((.., others)) => *others += 1,
                    None => said.push((sentence, file, 0)),
                }
            }
        }
        let with_file = |(sentence, file, others): (&String, &FileReport, u64)| match others {
            _ if self.files.len() == 1 => sentence.clone(),
            0 => format!("{}: {sentence}", file.path),
            _ => format!("{} and {}: {sentence}", file.path, count(others, "other")),
        };
        said.into_iter().map(with_file).collect()
    }
}

/// For each kind of oddity in one file: how often it occurred, and where it first did.
#[derive(Default, Serialize, Deserialize)]
pub struct Oddities(BTreeMap<Oddity, (u64, Place)>);

impl Oddities {
    #[cold]
    pub fn add(&mut self, oddity: Oddity, place: &dyn Fn() -> Place) {
        self.0.entry(oddity).or_insert_with(|| (0, place())).0 += 1;
    }

    pub fn absorb(&mut self, later: Self) {
        for (oddity, (times, place)) in later.0 {
            self.0.entry(oddity).or_insert((0, place)).0 += times;
        }
    }

    pub fn places_mut(&mut self) -> impl Iterator<Item = &mut Place> {
        self.0.values_mut().map(|(_, place)| place)
    }

    pub fn warnings(self) -> impl Iterator<Item = String> {
        self.0.into_iter().map(|(oddity, (times, place))| {
            let (noun, what) = match oddity {
                Oddity::CutCharacter => {
                    ("cell", "ended in a part of a character, which was dropped")
                }
                Oddity::StrayQuote => ("quote", "did not enclose a field, and was read as text"),
                Oddity::RepeatedKey => {
                    ("key", "came twice in one object. The first value was kept")
                }
                Oddity::BesideTable => {
                    ("row", "had cells to the right of the header, which were not read")
                }
            };
            format!("{} {what} (first at {place})", count(times, noun))
        })
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Counts {
    /// The number of data rows, including skipped ones.
    pub rows: u64,
    pub points: u64,
    pub bounds: Bounds,
    /// Points that are well inside more than one area.
    pub in_overlaps: u64,
    /// The vertices of the rows' polygons, if they are areas.
    pub(super) vertices: u64,
    /// Rows with a line or a polygon.
    reduced: u64,
    multipoints: u64,
    /// Rows whose position is written with a decimal comma.
    pub(super) decimal_commas: u64,
    pub(super) binary_cells: u64,
}

impl Default for Counts {
    fn default() -> Self {
        let bounds = Bounds::EMPTY;
        Self {
            rows: 0,
            points: 0,
            bounds,
            in_overlaps: 0,
            vertices: 0,
            reduced: 0,
            multipoints: 0,
            decimal_commas: 0,
            binary_cells: 0,
        }
    }
}

impl Counts {
    pub(super) fn add(&mut self, location: &Location) {
        self.points += location.points().len() as u64;
        location.points().iter().for_each(|&at| self.bounds.add(at));
        self.reduced += u64::from(matches!(location, Location::Within(_)));
        self.multipoints += u64::from(matches!(location, Location::Several(_)));
    }

    /// These counts without the row totals, for a second batch made from the same rows.
    pub(super) fn without_rows(self) -> Self {
        Self { rows: 0, decimal_commas: 0, ..self }
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        self.rows += other.rows;
        self.points += other.points;
        self.bounds = self.bounds.union(other.bounds);
        self.in_overlaps += other.in_overlaps;
        self.vertices += other.vertices;
        self.reduced += other.reduced;
        self.multipoints += other.multipoints;
        self.decimal_commas += other.decimal_commas;
        self.binary_cells += other.binary_cells;
    }
}
