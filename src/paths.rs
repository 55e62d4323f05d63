//! What a path's name says.

use std::path::{Path, PathBuf};

/// In any letter case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|one| own.eq_ignore_ascii_case(one)))
}

/// `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `a.mbtiles-wal` for `a.mbtiles` and `-wal`.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    std::ffi::OsString::from_iter([path.as_os_str(), suffix.as_ref()]).into()
}

/// `shops.csv` for `shops.csv.gz`.
pub fn without_compression(path: &Path) -> PathBuf {
    if has_extension(path, &["gz", "zst", "zstd", "bz2", "xz"]) {
        path.with_extension("")
    } else {
        path.to_owned()
    }
}
