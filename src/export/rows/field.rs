//! The name and the type that an attribute has in a file of rows.

use crate::store::Manifest;
use crate::table::{Column, ColumnType, Value};
use crate::time::{TimeFormat, TimeType};

#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub kind: FieldType,
    /// Whether few points have a value.
    pub is_rare: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FieldType {
    Plain(ColumnType),
    /// Texts that are all times, which formats with a type for times get as such.
    Time(TimeType, TimeFormat),
}

impl Field {
    pub fn of(column: &Column) -> Self {
        let times = column.times.filter(|_| column.kind == ColumnType::String);
        let time = times.and_then(|times| Some(FieldType::Time(times.exact?, times.format)));
        let kind = time.unwrap_or(FieldType::Plain(column.kind));
        Self { name: column.name.clone(), kind, is_rare: column.rare }
    }

    pub fn all(manifest: &Manifest, columns: &[usize]) -> Vec<Self> {
        columns.iter().map(|&number| Self::of(&manifest.columns[number])).collect()
    }

    /// A cell as ISO 8601 writes it, if this is a field of times.
    pub fn iso(&self, cell: Value) -> Option<String> {
        let FieldType::Time(kind, format) = self.kind else { return None };
        Some(kind.iso(cell.instant(format)?, format.zone))
    }

    /// As `iso`, but a local time has the offset of the map's zone.
    pub fn rfc3339(&self, cell: Value) -> Option<String> {
        let FieldType::Time(kind, format) = self.kind else { return None };
        let kind = if kind == TimeType::Local { TimeType::Instant } else { kind };
        Some(kind.iso(cell.instant(format)?, format.zone))
    }
}

/// The names of the columns of the position: the first of the usual ones that no attribute has.
pub fn position_names(taken: &[&str]) -> [String; 2] {
    let usual = [["lon", "lat"], ["longitude", "latitude"]].map(|pair| pair.map(str::to_owned));
    let numbered = (2..).map(|number| ["lon", "lat"].map(|name| format!("{name}_{number}")));
    let is_free = |pair: &[String; 2]| pair.iter().all(|name| is_free(name, taken));
    usual.into_iter().chain(numbered).find(is_free).unwrap_or_default()
}

/// The name of a column that holds the position as a geometry.
pub fn geometry_name(taken: &[&str]) -> String {
    let mut names =
        ["geometry".to_owned()].into_iter().chain((2..).map(|n| format!("geometry_{n}")));
    names.find(|name| is_free(name, taken)).unwrap_or_default()
}

/// Many readers ignore the case of names.
fn is_free(name: &str, taken: &[&str]) -> bool {
    !taken.iter().any(|other| other.eq_ignore_ascii_case(name))
}

pub fn names(fields: &[Field]) -> Vec<&str> {
    fields.iter().map(|field| &*field.name).collect()
}
