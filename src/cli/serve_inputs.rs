//! Builds the files of points that `stipple serve` is given, with the default options. A store that may
//! have been built with other options is never replaced, since those may keep a column private.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::outcome::Outcome;
use super::{build, print};
use crate::build::{Recipe, default_output};
use crate::input::STANDARD_INPUT;
use crate::paths::has_extension;
use crate::store::{self, Fault, Origin, Store};

/// Builds each file of points in `paths` if need be, and replaces its path with that of its store.
pub fn build_inputs(paths: &mut [PathBuf]) -> Outcome {
    let mut inputs: Vec<_> = paths.iter_mut().filter(|path| is_input(path)).collect();
    check_names(inputs.iter().map(|path| path.as_path()))?;
    let builds: Vec<bool> =
        inputs.iter().map(|path| needs_build(path)).collect::<Result<_, _>>()?;
    for (input, needs_build) in inputs.iter_mut().zip(builds) {
        let store = default_output(input);
        if needs_build {
            build::with_report(&Recipe::of(input))?;
            print::say("");
        } else {
            print::warn(format_args!(
                "warning: {} was built with options of its own, and is served as it is",
                store.display()
            ));
        }
        **input = store;
    }
    Ok(())
}

fn is_input(path: &Path) -> bool {
    let is_archive = || store::is_pmtiles(path) || has_extension(path, &["pmtiles"]);
    path == STANDARD_INPUT || (path.is_file() && !Store::is_at(path) && !is_archive())
}

/// Refuses two inputs whose stores would share a name. Case is ignored, as it is on macOS and Windows.
fn check_names<'a>(inputs: impl Iterator<Item = &'a Path>) -> Result<(), String> {
    let mut by_store = HashMap::new();
    for input in inputs {
        let store = default_output(input);
        if let Some(first) = by_store.insert(store.to_string_lossy().to_lowercase(), input)
            && first.canonicalize().ok() != input.canonicalize().ok()
        {
            return Err(format!(
                "{} and {} would both be built as {}. Rename one, or build each with its own -o",
                first.display(),
                input.display(),
                store.display()
            ));
        }
    }
    Ok(())
}

/// Whether to build `input`. `false` if it has an up-to-date store that was built with other options.
fn needs_build(input: &Path) -> Result<bool, String> {
    let path = default_output(input);
    let store = match Store::read(&path) {
        Ok(store) => Some(store),
        // The build itself refuses to replace a file that is not MBTiles.
        Err(Fault::Open(_) | Fault::NotTiles) => return Ok(true),
        Err(_) => None,
    };
    let modified = |path: &Path| path.metadata().and_then(|about| about.modified()).ok();
    let is_unchanged =
        modified(input).zip(modified(&path)).is_some_and(|(read, built)| read <= built);
    match store.and_then(|store| store.origin) {
        Some(origin) if origin.default_options => Ok(true),
        Some(origin)
            if is_unchanged && origin.inputs == Origin::new(false, &[input.to_owned()]).inputs =>
        {
            Ok(false)
        }
        _ => Err(format!(
            "{store} may have been built with other options, such as --exclude, so it was not replaced. \
             Serve it as it is with `stipple serve {store}`, or first run `stipple build {}` with the \
             options that you want",
            input.display(),
            store = path.display()
        )),
    }
}
