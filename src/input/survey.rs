//! What reading the whole input has shown.

use super::columns::Repeat;
use super::position::Location;
use super::{Field, Skipped};
use crate::grid::Bounds;
use crate::words::{count, excerpt};

pub struct Survey {
    pub files: Vec<Reading>,
    pub fields: Vec<Field>,
    pub repeats: Vec<Repeat>,
    pub counts: Counts,
    pub skipped: Skipped,
}

/// How one file was read.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Reading {
    #[serde(skip)]
    pub path: String,
    /// The format, with its dialect and encoding.
    pub format: String,
    /// The columns that the positions came from.
    pub position: Vec<String>,
    /// The system that they were converted from.
    pub crs: Option<String>,
    #[serde(skip)]
    pub notes: Vec<String>,
    #[serde(skip)]
    pub warnings: Vec<String>,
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
        if reduced > 0 {
            let rows = count(reduced, "row");
            notes.push(format!("{rows} with a line or polygon: each is mapped by a point on it"));
        }
        if multipoints > 0 {
            let rows = count(multipoints, "row");
            notes.push(format!("{rows} with a multipoint: each of its points is mapped"));
        }
        if self.counts.binary_cells > 0 {
            notes.push(format!(
                "{} of binary data, not kept",
                count(self.counts.binary_cells, "cell")
            ));
        }
        notes
    }

    /// What may have been read otherwise than the user meant.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.of_files(|file| &file.warnings);
        for field in &self.fields {
            let (name, kind) = (excerpt(field.name()), field.column.kind);
            if field.ambiguous {
                warnings.push(format!("in `{name}`, the mark inside numbers was taken to separate thousands. If it is a decimal mark, use --decimal"));
            }
            if let Some((misfits, first)) = &field.misfits {
                let cells = count(*misfits, "cell");
                warnings.push(format!(
                    "in `{name}`, {cells} such as `{first}` cannot be {kind}, and became missing"
                ));
            }
        }
        if self.counts.repeated_keys > 0 {
            let keys = count(self.counts.repeated_keys, "key");
            warnings.push(format!("{keys} came twice in one object. The first value was kept"));
        }
        warnings
    }

    fn of_files(&self, sentences: fn(&Reading) -> &Vec<String>) -> Vec<String> {
        let of_file = |file: &Reading| {
            let prefix =
                if self.files.len() > 1 { format!("{}: ", file.path) } else { String::new() };
            sentences(file).iter().map(|sentence| format!("{prefix}{sentence}")).collect::<Vec<_>>()
        };
        self.files.iter().flat_map(of_file).collect()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Counts {
    /// Data rows, skipped ones too.
    pub rows: u64,
    pub points: u64,
    pub bounds: Bounds,
    /// Rows with a line or a polygon.
    reduced: u64,
    multipoints: u64,
    /// Rows whose position is written with a decimal comma.
    pub(super) decimal_commas: u64,
    pub(super) binary_cells: u64,
    pub(super) repeated_keys: u64,
}

impl Default for Counts {
    fn default() -> Self {
        let bounds = Bounds::EMPTY;
        Self {
            rows: 0,
            points: 0,
            bounds,
            reduced: 0,
            multipoints: 0,
            decimal_commas: 0,
            binary_cells: 0,
            repeated_keys: 0,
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

    pub(super) fn absorb(&mut self, other: &Self) {
        self.rows += other.rows;
        self.points += other.points;
        self.bounds = self.bounds.union(other.bounds);
        self.reduced += other.reduced;
        self.multipoints += other.multipoints;
        self.decimal_commas += other.decimal_commas;
        self.binary_cells += other.binary_cells;
        self.repeated_keys += other.repeated_keys;
    }
}
