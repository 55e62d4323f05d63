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
