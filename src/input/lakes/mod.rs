//! Tables of Delta Lake, Iceberg and Hudi. Their folders keep the files of deleted and replaced rows too, and
//! only their logs say which files are current.

mod delta;

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::error::Fault;
use crate::storage;

/// Drops from `found` the files that a table around them no longer has. Refuses a table whose log cannot be followed.
pub fn keep_current(found: &mut Vec<PathBuf>) -> Result<(), Fault> {
    let whole = |path: &Path| {
        if storage::is_remote(path) {
            path.to_owned()
        } else {
            std::path::absolute(path).unwrap_or(path.to_owned())
        }
    };
    let paths: Vec<PathBuf> = found.iter().map(|path| whole(path)).collect();
    let folders: BTreeSet<&Path> = paths.iter().flat_map(|path| path.ancestors().skip(1)).collect();
    // A folder such as `year=2024` is a part of a table, and one in S3 costs a request.
    let may_be_table = |folder: &&Path| {
        folder.file_name().is_some_and(|name| !name.to_string_lossy().contains(['=', ':']))
    };
    let mut stale = BTreeSet::new();
    for folder in folders.into_iter().filter(may_be_table) {
        let is_iceberg = |name: &PathBuf| name.to_string_lossy().ends_with(".metadata.json");
        if folder.ends_with("data")
            && files_in(&folder.with_file_name("metadata"))?.iter().any(is_iceberg)
        {
            return Err(refusal("an Iceberg table", "with PyIceberg, or DuckDB's iceberg_scan"));
        } else if storage::about(&folder.join(".hoodie").join("hoodie.properties")).is_ok() {
            return Err(refusal("a Hudi table", "with Spark"));
        }
        let log = files_in(&folder.join(delta::LOG))?;
        if !log.is_empty() {
            let current = delta::current_files(folder, &log)?;
            stale.extend(
                paths.iter().filter(|path| path.starts_with(folder) && !current.contains(*path)),
            );
        }
    }
    found.retain(|path| !stale.contains(&whole(path)));
    Ok(())
}

/// A folder that is not there has no files, and nor has one above what S3's credentials may list.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>, Fault> {
    match storage::list(folder) {
        Err(cause) if cause.kind() == ErrorKind::NotADirectory => Ok(Vec::new()),
        Err(cause) if cause.kind() == ErrorKind::PermissionDenied && storage::is_remote(folder) => {
            Ok(Vec::new())
        }
        listed => Ok(listed.map_err(Fault::Open)?.into_iter().map(|file| file.path).collect()),
    }
}

fn refusal(what: &str, how: &str) -> Fault {
    Fault::Told(format!(
        "it is in {what}, whose files alone would give deleted and replaced rows too. Export the table as Parquet {how}, or give its rows to the Python package"
    ))
}
