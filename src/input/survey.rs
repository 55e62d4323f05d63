//! What reading the whole input has shown.

use super::geometry::Location;
use super::{Field, Skipped};
use crate::grid::Bounds;
use crate::words::count;

pub struct Survey {
    pub files: Vec<Reading>,
    pub fields: Vec<Field>,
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
        let mut notes = Vec::new();
        if reduced > 0 {
            let rows = count(reduced, "row");
            notes.push(format!("{rows} with a line or polygon: each is mapped by a point on it"));
        }
        if multipoints > 0 {
            let rows = count(multipoints, "row");
            notes.push(format!("{rows} with a multipoint: each of its points is mapped"));
        }
        notes.extend(self.fields.iter().filter(|field| field.ambiguous).map(|field| {
            format!(
                "in `{}`, the mark inside numbers was taken to separate thousands",
                field.name()
            )
        }));
        notes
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
}

impl Default for Counts {
    fn default() -> Self {
        let bounds = Bounds::EMPTY;
        Self { rows: 0, points: 0, bounds, reduced: 0, multipoints: 0, decimal_commas: 0 }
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
    }
}
