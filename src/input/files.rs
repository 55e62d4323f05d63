//! The files that an input stands for: itself, those in its folder, or those that its glob matches.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::source::Source;
use super::{address, lakes, members};
use crate::paths::has_extension;
use crate::storage::{self, Listed};

const DEEPEST_FOLDER: usize = 32;

#[derive(Serialize, Deserialize)]
pub struct InputFile {
    pub path: PathBuf,
    /// Whether the file was found in a folder or by a glob, and so may not be meant to hold points.
    pub was_found: bool,
    /// What S3 has already said of the object.
    listed: Option<Listed>,
}

impl InputFile {
    pub fn named(path: &Path) -> Self {
        Self { path: path.to_owned(), was_found: false, listed: None }
    }

    /// The file's size and version. For an object in S3, they are those that it was found with.
    pub fn about(&self) -> std::io::Result<Listed> {
        self.listed.clone().map_or_else(|| storage::about(&self.path), Ok)
    }

    pub fn open(&self) -> Result<Source, Fault> {
        Source::open_listed(&self.path, self.listed.as_ref())
    }

    /// The Hive partition keys in the file's path. A file named directly has them only if it is Parquet.
    pub fn constants(&self) -> Vec<(String, String)> {
        let is_parquet = has_extension(&self.path, &["parquet"]);
        if self.was_found || (is_parquet && !address::is_streamed(&self.path)) {
            members::hive_keys(&self.path)
        } else {
            Vec::new()
        }
    }
}

/// The files that `input` stands for, sorted by path.
pub fn expand(input: &Path) -> Result<Vec<InputFile>, Fault> {
    let mut found = Vec::new();
    let mut listed = BTreeMap::new();
    if storage::is_remote(input) {
        if let Some(object) = object_at(input)? {
            return Ok(vec![InputFile { listed: Some(object), ..InputFile::named(input) }]);
        }
        let folder = input.ancestors().find(|path| !is_glob(path)).unwrap_or(input);
        let objects = storage::list(folder).map_err(Fault::Open)?;
        found = choose_objects(input, folder, &objects)?;
        listed = objects.into_iter().map(|object| (object.path.clone(), object)).collect();
    } else if input.is_dir() {
        found = data_files(input)?;
    } else if let Some(pattern) = input.to_str().filter(|_| is_glob(input)) {
        let options = glob::MatchOptions {
            require_literal_leading_dot: true,
            case_sensitive: !cfg!(windows),
            ..glob::MatchOptions::new()
        };
        for path in glob::glob_with(pattern, options).into_iter().flatten() {
            let path = path.map_err(|cause| Fault::Open(cause.into()))?;
            if path.is_dir() {
                found.extend(data_files(&path)?);
            } else if !members::is_companion(&path) {
                found.push(path);
            }
        }
    } else {
        return Ok(vec![InputFile::named(input)]);
    }
    lakes::keep_current(&mut found)?;
    found.sort();
    found.dedup();
    if found.is_empty() {
        return Err(Fault::NoFiles);
    }
    Ok(found
        .into_iter()
        .map(|path| InputFile { listed: listed.remove(&path), path, was_found: true })
        .collect())
}

/// Whether `input` is a glob. A URL is not, nor is an existing file with `*`, `?` or `[` in its name.
pub fn is_glob(input: &Path) -> bool {
    input.to_string_lossy().contains(['*', '?', '['])
        && !address::is_streamed(input)
        && !input.exists()
}

fn data_files(folder: &Path) -> Result<Vec<PathBuf>, Fault> {
    let mut paths = Vec::new();
    walk(folder, 0, &mut paths).map_err(Fault::Open)?;
    Ok(choose(folder, &paths))
}

/// The object in S3 that `path` names, unless it is a glob or a prefix.
fn object_at(path: &Path) -> Result<Option<Listed>, Fault> {
    let text = path.to_string_lossy();
    if is_glob(path) || text.ends_with('/') || text.matches('/').count() < 3 {
        return Ok(None);
    }
    match storage::about(path) {
        Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => Ok(None),
        about => about.map(Some).map_err(Fault::Open),
    }
}

/// Picks, of the objects that are `listed` under `folder`, those that a prefix or a glob stands for.
fn choose_objects(input: &Path, folder: &Path, listed: &[Listed]) -> Result<Vec<PathBuf>, Fault> {
    let is_shown = |path: &PathBuf| {
        path.strip_prefix(folder).is_ok_and(|inside| {
            inside.iter().all(|name| !members::is_hidden(&name.to_string_lossy()))
        })
    };
    let filled = listed.iter().filter(|object| object.len > 0);
    let mut paths: Vec<_> = filled.map(|object| object.path.clone()).filter(is_shown).collect();
    if folder == input {
        return Ok(choose(folder, &paths));
    }
    let pattern = glob::Pattern::new(&input.to_string_lossy()).map_err(|_| Fault::NoFiles)?;
    let options =
        glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
    paths.retain(|path| {
        !members::is_companion(path)
            && path.ancestors().any(|path| pattern.matches_path_with(path, options))
    });
    Ok(paths)
}

/// Picks the files of a folder that seem to be data.
fn choose(folder: &Path, paths: &[PathBuf]) -> Vec<PathBuf> {
    let inside = |path: &PathBuf| {
        path.strip_prefix(folder).unwrap_or(path).to_string_lossy().replace('\\', "/")
    };
    let names: Vec<String> = paths.iter().map(inside).collect();
    let chosen = members::data(&names);
    // A GTFS feed or Darwin Core archive has one table of points, even if others have positions.
    let count = if members::has_one_table(&names) { 1 } else { chosen.len() };
    chosen.into_iter().take(count).map(|member| paths[member].clone()).collect()
}

fn walk(folder: &Path, depth: usize, paths: &mut Vec<PathBuf>) -> std::io::Result<()> {
    if depth > DEEPEST_FOLDER {
        let cause = "its folders are nested too deeply, or link to each other";
        return Err(std::io::Error::other(cause));
    }
    for entry in folder.read_dir()? {
        let entry = entry?;
        match entry.path() {
            _ if members::is_hidden(&entry.file_name().to_string_lossy()) => {}
            path if path.is_dir() => walk(&path, depth + 1, paths)?,
            path => paths.push(path),
        }
    }
    Ok(())
}
