//! A staged build's job. Its folder is named by a hash of the job, so a rerun finds its earlier work.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::build::error::Error;
use crate::build::recipe::Recipe;
use crate::build::settings::Settings;
use crate::config;
use crate::input::{self, Fault, InputFile, STANDARD_INPUT};
use crate::paths::has_extension;
use crate::storage::{self, Listed};
use crate::work::{Folder, Halt, plain};

pub const MOST_PARTITIONS: u16 = 10_000;

const FILE: &str = "job";
const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Serialize, Deserialize)]
pub struct Job {
    version: String,
    recipe: String,
    /// The folder that the recipe's paths are relative to.
    folder: PathBuf,
    pub files: Vec<(InputFile, Listed)>,
    pub area_files: Vec<Listed>,
    pub partitions: usize,
}

/// Checks a recipe, and gives the folder of its job, which is inside `work`.
pub fn start(path: &Path, work: &Path, partitions: Option<usize>) -> Result<PathBuf, Error> {
    storage::check_address(work).map_err(Error::Recipe)?;
    let absolute = |path: &Path| {
        std::path::absolute(path).map_err(|cause| Halt::Folder { path: path.to_owned(), cause })
    };
    let work = if storage::is_remote(work) { work.to_owned() } else { absolute(work)? };
    let (text, mut folder) = (config::text(path)?, absolute(path)?);
    folder.pop();
    let recipe = config::parse::<Recipe>(path, &text)?.relative_to(&folder);
    check_can_be_split(&recipe).map_err(|problem| Error::Recipe(problem.to_owned()))?;
    let listed = |paths| -> Result<Vec<_>, Error> {
        let each = input::files(paths)?.into_iter();
        each.map(|file| in_input(&file.path, file.about()).map(|listed| (file, listed))).collect()
    };
    let (files, areas) = (listed(recipe.inputs())?, listed(recipe.areas.as_slice())?);
    Settings::of(&recipe)?.create_output()?;

    let partitions = partitions.unwrap_or_else(|| partitions_for(&files));
    let area_files = areas.into_iter().map(|(_, listed)| listed).collect();
    let job =
        Job { version: VERSION.to_owned(), recipe: text, folder, files, area_files, partitions };
    let all_files = job.files.iter().map(|(_, file)| file).chain(&job.area_files);
    let mut paths = all_files.map(|file| &file.path).chain([&job.folder]);
    if let Some(odd) = paths.find(|path| path.to_str().is_none()) {
        let problem = format!("{}: tasks need paths in Unicode. Rename it", odd.display());
        return Err(Error::Recipe(problem));
    }
    // Leave out the recipe's folder: a rerun may write the same recipe, with absolute paths, elsewhere.
    let identity = (VERSION, &job.recipe, &job.files, &job.area_files, partitions);
    let path = work.join(format!("stipple-{:016x}", xxh3_64(&plain::to_bytes(&identity))));
    Folder::new(&path).save(FILE, &job)?;
    Ok(path)
}

fn check_can_be_split(recipe: &Recipe) -> Result<(), &'static str> {
    let mut sources = recipe.inputs().iter().chain(&recipe.areas);
    if recipe.inputs().iter().any(|input| input == STANDARD_INPUT) {
        Err("tasks cannot read standard input. Save it as a file")
    } else if sources.any(|path| input::address::is_streamed(path)) {
        Err("tasks cannot share the reading of a URL or a database. Save its rows as files")
    } else if recipe.reading().key.is_some() {
        Err(
            "a staged build takes no `key`. Remove the repeated rows first, and name a column of integers as `id`",
        )
    } else if recipe.follow.is_some() {
        Err("a staged build does not `follow` its input. Have the scheduler run it again")
    } else {
        Ok(())
    }
}

/// Removes a job's folder, or a folder of inputs that were copied for a job. Refuses any other folder.
pub fn clean(path: &Path) -> Result<(), Error> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_numbered = |prefix, digits| {
        name.strip_prefix(prefix).is_some_and(|rest: &str| {
            rest.len() == digits && rest.bytes().all(|byte| byte.is_ascii_hexdigit())
        })
    };
    storage::check_address(path).map_err(Error::Recipe)?;
    if is_numbered("stipple-", 16) || is_numbered("stipple-input-", 32) {
        Ok(Folder::new(path).remove()?)
    } else {
        Err(not_a_job(path))
    }
}

impl Job {
    pub fn load(path: &Path) -> Result<Self, Error> {
        storage::check_address(path).map_err(Error::Recipe)?;
        let job: Self = match Folder::new(path).load(FILE) {
            Err(Halt::Folder { cause, .. }) if cause.kind() == std::io::ErrorKind::NotFound => {
                return Err(not_a_job(path));
            }
            job => job?,
        };
        if job.version != VERSION {
            return Err(Error::Recipe(format!(
                "{}: it was started by Stipple {}, and this is {VERSION}. Use one version throughout",
                path.display(),
                job.version
            )));
        }
        Ok(job)
    }

    pub fn recipe(&self) -> Result<Recipe, Error> {
        Ok(config::parse::<Recipe>(FILE.as_ref(), &self.recipe)?.relative_to(&self.folder))
    }
}

fn not_a_job(path: &Path) -> Error {
    Error::Recipe(format!(
        "{}: no job is there. Give the folder that `stipple stage start` names, which every task must be able to reach",
        path.display()
    ))
}

fn in_input(path: &Path, about: std::io::Result<Listed>) -> Result<Listed, Error> {
    Ok(about.map_err(|cause| input::Error::new(path, Fault::Open(cause)))?)
}

/// The number of partitions that gives each about three million points, by the sizes of the files.
fn partitions_for(files: &[(InputFile, Listed)]) -> usize {
    const TEXT_BYTES: f64 = 150e6;
    const COMPRESSED_BYTES: f64 = 40e6;
    let share = |(_, file): &(InputFile, Listed)| {
        let is_text = has_extension(
            &file.path,
            &["csv", "tsv", "txt", "json", "jsonl", "geojson", "geojsonl"],
        );
        file.len as f64 / if is_text { TEXT_BYTES } else { COMPRESSED_BYTES }
    };
    (files.iter().map(share).sum::<f64>().ceil() as usize).clamp(1, MOST_PARTITIONS.into())
}

/// Fails if a file has changed since the job began, since tasks would then mix two versions of it.
pub fn check_unchanged(file: &Listed) -> Result<(), Error> {
    if in_input(&file.path, storage::about(&file.path))? == *file {
        Ok(())
    } else {
        Err(input::Error::new(&file.path, Fault::Changed).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_partitions_grow_with_the_input() {
        let of = |count, name: &str, len| {
            let listed = Listed { path: name.into(), len, version: String::new() };
            let file = |_| (InputFile::named(name.as_ref()), listed.clone());
            partitions_for(&(0..count).map(file).collect::<Vec<_>>())
        };
        assert_eq!(of(1, "a.csv", 0), 1);
        assert_eq!(of(1, "a.csv", 15_000_000_000), 100);
        assert_eq!(of(200, "a.parquet", 20_000_000), 100);
        assert_eq!(of(1, "a.parquet", u64::MAX), usize::from(MOST_PARTITIONS));
    }
}
