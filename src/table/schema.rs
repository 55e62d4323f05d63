//! What the columns of packed rows are called and what they hold.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::time::{TimeFormat, Times};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Column {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: ColumnType,
    /// The currency or percent sign that the input wrote beside the numbers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<char>,
    /// The column's minimum and maximum, if it is numeric.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub range: Option<[f64; 2]>,
    /// Whether the column is left out of tiles because few points have it. Point queries still return it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub rare: bool,
    /// Present if the column's texts or numbers stand for times.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub times: Option<Times>,
    /// Whether the column's texts are times of day with no date.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_clock: bool,
}

impl Column {
    pub fn new(name: impl Into<String>, kind: ColumnType) -> Self {
        Self {
            name: name.into(),
            kind,
            unit: None,
            range: None,
            rare: false,
            times: None,
            is_clock: false,
        }
    }

    /// How to read the cells as times, or as times of day.
    pub fn time_format(&self) -> Option<TimeFormat> {
        self.times.map(|times| times.format).or(self.is_clock.then_some(TimeFormat::CLOCKS))
    }

    /// The names of the columns that hold times.
    pub fn with_times<'a>(columns: impl IntoIterator<Item = &'a Self>) -> Vec<&'a str> {
        let with_times = columns.into_iter().filter(|column| column.times.is_some());
        with_times.map(|column| &*column.name).collect()
    }

    /// A JSON object from name to type, of the columns that tiles have.
    pub fn types(columns: &[Self]) -> serde_json::Value {
        let in_tiles = columns.iter().filter(|column| !column.rare);
        in_tiles.map(|column| (column.name.clone(), column.kind.to_string())).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ColumnType {
    String,
    Integer,
    Float,
    Boolean,
}

impl ColumnType {
    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Integer | Self::Float)
    }
}

impl fmt::Display for ColumnType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::String => "string",
            Self::Integer => "integer",
            Self::Float => "float",
            Self::Boolean => "boolean",
        })
    }
}

/// The name of the column that has each role.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Roles {
    pub id: Option<String>,
    pub label: Option<String>,
    pub category: Option<String>,
    pub priority: Option<String>,
    pub region: Option<String>,
    pub weight: Option<String>,
    pub cluster: Option<String>,
    #[serde(default)]
    pub time: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
}

impl Roles {
    /// Each role's name and its column.
    pub fn each(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let Self { id, label, category, priority, region, weight, cluster, time, key } = self;
        let names =
            ["key", "id", "label", "category", "priority", "region", "weight", "cluster", "time"];
        let columns = [key, id, label, category, priority, region, weight, cluster, time];
        names.into_iter().zip(columns).filter_map(|(role, column)| Some((role, column.as_deref()?)))
    }
}
