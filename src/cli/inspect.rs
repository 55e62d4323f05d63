//! `stipple inspect`

use std::path::Path;

use clap::ArgMatches;
use serde_json::json;

use super::outcome::Outcome;
use super::{print, progress};
use crate::build;
use crate::store::Store;
use crate::table::Column;
use crate::words;

/// Takes a build's options, so that it shows what that build would read.
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "Examples:
  stipple inspect listings.csv
  stipple inspect tiles/listings.mbtiles --json")]
pub struct Args {
    #[command(flatten)]
    build: super::build::Args,
}

pub fn run(args: Args, flags: &ArgMatches) -> Outcome {
    let recipe = args.build.recipe(flags)?;
    let as_json = recipe.json == Some(true);
    match recipe.inputs() {
        [] => return Err("there is nothing to inspect. Name an input or a store".into()),
        [path] if Store::is_at(path) => return store(path, as_json),
        _ => {}
    }
    let findings = progress::during(&recipe, build::inspect)?;
    print::warnings(&findings);
    if as_json {
        print::json(&findings.to_json());
    } else {
        print::findings(&findings);
    }
    Ok(())
}

fn store(path: &Path, as_json: bool) -> Outcome {
    let Store { build, about, manifest, format, .. } = &Store::open(path)?;
    if as_json {
        print::json(&json!({
            "name": about.name,
            "description": about.description,
            "attribution": about.attribution,
            "format": format,
            "lean": manifest.lean.is_some(),
            "build": build,
            "points": manifest.points,
            "bounds": manifest.bounds,
            "min_zoom": manifest.min_zoom,
            "max_zoom": manifest.max_zoom,
            "layers": manifest.layers,
            "columns": Column::types(&manifest.columns),
            "roles": manifest.roles,
            "categories": manifest.categories,
            "aggregates": manifest.aggregates,
            "zooms": manifest.zooms,
        }));
        return Ok(());
    }
    print::field("Name", words::excerpt(&about.name));
    print::field("Build", format_args!("{build} (store format {format})"));
    if let Some(lean) = &manifest.lean {
        let deeper = "deeper tiles are drawn on demand, unless they are slow";
        print::field("Lean", format_args!("whole to zoom {}; {deeper}", lean.whole_to));
    }
    print::field("Points", words::grouped(manifest.points));
    let layers: Vec<_> = manifest.layers.iter().map(|layer| layer.name()).collect();
    print::field("Layers", layers.join(", "));
    print::bounds(manifest.bounds);
    print::columns(&manifest.columns, &manifest.roles, &[]);
    print::zooms(manifest);
    Ok(())
}
