//! Which files of a folder or an archive are data, and what else their names say.

use std::path::Path;

use percent_encoding::percent_decode_str;

use crate::paths::{has_extension, without_compression};

/// Extensions of data files, likeliest first. Files from `json` onwards may well be notes or metadata.
const EXTENSIONS: [&str; 34] = [
    "shp",
    "gpkg",
    "fgb",
    "geojson",
    "parquet",
    "geoparquet",
    "arrow",
    "arrows",
    "feather",
    "ipc",
    "kml",
    "kmz",
    "gpx",
    "csv",
    "tsv",
    "tab",
    "psv",
    "xlsx",
    "xlsm",
    "xlsb",
    "xls",
    "ods",
    "topojson",
    "geojsonl",
    "geojsons",
    "geojsonseq",
    "jsonl",
    "ndjson",
    "umap",
    "json",
    "zip",
    "txt",
    "dat",
    "",
];
const FIRST_AMBIGUOUS: usize = EXTENSIONS.len() - 5;
const FIRST_PLAIN_TEXT: usize = EXTENSIONS.len() - 3;

/// The table of points in a GTFS feed, a Darwin Core archive and a KMZ file.
const MAIN_TABLES: [&str; 4] = ["stops.txt", "occurrence.txt", "event.txt", "doc.kml"];
const HIVE_NULL: &str = "__HIVE_DEFAULT_PARTITION__";
const SHAPEFILE_PARTS: [&str; 8] = ["shx", "dbf", "prj", "cpg", "qix", "sbn", "sbx", "qpj"];

/// Whether a name is a dot file, a marker or scratch folder of Spark or macOS, or an Office lock file.
pub fn is_hidden(name: &str) -> bool {
    let is_marker = [
        "_SUCCESS",
        "_committed",
        "_started",
        "_temporary",
        "_metadata",
        "_common_metadata",
        "_delta_log",
        "__MACOSX",
        "~$",
    ];
    (name.starts_with('.') && name != ".") || is_marker.iter().any(|start| name.starts_with(start))
}

/// Whether a file is hidden or a shapefile's sidecar, and so is not an input of its own.
pub fn is_companion(path: &Path) -> bool {
    has_extension(path, &SHAPEFILE_PARTS)
        || is_hidden(&path.file_name().unwrap_or_default().to_string_lossy())
}

/// The index of a file's extension in `EXTENSIONS`. A lower rank is likelier to be data.
pub fn rank(name: &str) -> Option<usize> {
    let plain = without_compression(Path::new(name));
    let extension = plain.extension().unwrap_or_default();
    let is_visible = !name.ends_with('/') && !name.split('/').any(is_hidden);
    EXTENSIONS.iter().position(|known| is_visible && extension.eq_ignore_ascii_case(known))
}

fn main_table(name: &str) -> Option<usize> {
    MAIN_TABLES.iter().position(|main| {
        name.rsplit('/').next().is_some_and(|file| file.eq_ignore_ascii_case(main))
    })
}

pub fn has_one_table(names: &[String]) -> bool {
    let beside = |file: &str| names.iter().any(|name| name.rsplit('/').next() == Some(file));
    let mains = names.iter().filter_map(|name| main_table(name));
    mains.filter(|&main| MAIN_TABLES[main] != "doc.kml").count() > 0
        && ["agency.txt", "trips.txt", "shapes.txt", "meta.xml"].into_iter().any(beside)
}

/// Whether the names include the log of a table of Delta Lake, Hudi or Iceberg.
pub fn has_a_tables_log(names: &[String]) -> bool {
    names.iter().any(|name| {
        name.split('/').any(|part| part == "_delta_log" || part == ".hoodie")
            || (name.contains("metadata/") && name.ends_with(".metadata.json"))
    })
}

/// The indices of the names that may be data files, likeliest first.
pub fn data(names: &[String]) -> Vec<usize> {
    let mut ranked: Vec<_> =
        names.iter().enumerate().filter_map(|(i, name)| Some((rank(name)?, i))).collect();
    // Plain text files beside files in a data format are taken to be notes.
    if ranked.iter().any(|(rank, _)| *rank < FIRST_AMBIGUOUS) && !has_one_table(names) {
        ranked.retain(|(rank, _)| *rank < FIRST_PLAIN_TEXT);
    }
    ranked.sort_by_key(|&(rank, i)| (main_table(&names[i]).unwrap_or(usize::MAX), rank, i));
    ranked.into_iter().map(|(_, i)| i).collect()
}

/// The columns that Hive, Spark and others keep in the names of folders, as in `year=2024/`.
pub fn hive_keys(path: &Path) -> Vec<(String, String)> {
    let unescaped = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let folders =
        path.parent().into_iter().flatten().filter_map(|folder| folder.to_str()?.split_once('='));
    let keys = folders.filter(|(key, _)| !key.is_empty());
    keys.map(|(key, value)| {
        (unescaped(key), unescaped(if value == HIVE_NULL { "" } else { value }))
    })
    .collect()
}
