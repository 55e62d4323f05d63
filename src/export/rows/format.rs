//! The formats that rows can be written in.

use std::path::Path;

use crate::paths::has_extension;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    GeoJson,
    Parquet,
    FlatGeobuf,
}

impl Format {
    pub const ALL: [Self; 4] = [Self::Csv, Self::GeoJson, Self::Parquet, Self::FlatGeobuf];

    pub fn of(path: &Path) -> Option<Self> {
        Self::ALL.into_iter().find(|format| has_extension(path, &[format.extension()]))
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::GeoJson => "geojson",
            Self::Parquet => "parquet",
            Self::FlatGeobuf => "fgb",
        }
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Self::Csv => "text/csv; charset=utf-8",
            Self::GeoJson => "application/geo+json",
            Self::Parquet => "application/vnd.apache.parquet",
            Self::FlatGeobuf => "application/vnd.flatgeobuf",
        }
    }
}
