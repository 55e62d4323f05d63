//! Helpers for the parts of a path: its extension, folder and suffix.

use std::path::{Path, PathBuf};

/// Whether `path` has one of `extensions`, ignoring letter case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|one| own.eq_ignore_ascii_case(one)))
}

/// The folder that contains `path`, which is `.` for a bare file name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Appends `suffix` to the file name: `a.mbtiles` and `-wal` give `a.mbtiles-wal`.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    std::ffi::OsString::from_iter([path.as_os_str(), suffix.as_ref()]).into()
}

/// Drops a compression extension: `shops.csv.gz` gives `shops.csv`.
pub fn without_compression(path: &Path) -> PathBuf {
    if has_extension(path, &["gz", "zst", "zstd", "bz2", "xz"]) {
        path.with_extension("")
    } else {
        path.to_owned()
    }
}

/// Whether a path that does not exist is named as a file of data or a picture would be, or as standard output is.
pub fn is_named_as_file(path: &Path) -> bool {
    const ENDINGS: &str = "arrow csv dbf feather fgb geojson geojsonl geoparquet gpkg gpx jpeg jpg json jsonl kml kmz \
                           mbtiles ndjson ods parquet pdf pmtiles png shp sqlite svg tsv txt webp xls xlsx zip";
    let endings: Vec<_> = ENDINGS.split(' ').collect();
    let is_file = path.as_os_str() == "-"
        || without_compression(path) != path
        || has_extension(path, &endings);
    is_file && !path.is_dir() && !path.to_string_lossy().ends_with(std::path::is_separator)
}
