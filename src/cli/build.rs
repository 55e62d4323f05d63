//! `stipple build`

use std::path::PathBuf;

use clap::{ArgMatches, FromArgMatches};

use super::outcome::Outcome;
use super::{follow, print, progress};
use crate::build::{self, Recipe, Report};
use crate::words;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple build listings.csv
  stipple build quakes.geojson.gz --priority mag --aggregate max:mag -o quakes.mbtiles
  stipple build postgresql://localhost/shop --table stores --key id --follow 10
  stipple build --config recipe.toml")]
pub struct Args {
    /// A recipe: these options in TOML. A flag beats the recipe
    #[arg(long, value_name = "RECIPE.toml")]
    config: Option<PathBuf>,
    #[command(flatten)]
    recipe: Recipe,
}

impl Args {
    /// The recipe file, if there is one, with the flags laid over it.
    pub fn recipe(self, flags: &ArgMatches) -> Result<Recipe, Box<dyn std::error::Error>> {
        let Some(path) = self.config else { return Ok(self.recipe) };
        let mut recipe = Recipe::load(&path)?;
        let own = recipe.exclude.clone().unwrap_or_default();
        recipe.update_from_arg_matches(flags)?;
        let mut dropped = parts(&own);
        dropped.retain(|name| !parts(recipe.exclude.as_deref().unwrap_or_default()).contains(name));
        if !dropped.is_empty() {
            print::warn(format_args!(
                "warning: --exclude replaces the list in {}, which has {}. Name those too to keep them out",
                path.display(),
                words::list(dropped)
            ));
        }
        Ok(recipe)
    }
}

fn parts(lists: &[String]) -> Vec<&str> {
    let parts = lists.iter().flat_map(|list| list.split(',')).map(str::trim);
    parts.filter(|part| !part.is_empty()).collect()
}

pub fn run(args: Args, flags: &ArgMatches) -> Outcome {
    let recipe = args.recipe(flags)?;
    if let Some(seconds) = recipe.follow {
        return follow::run(&recipe, seconds);
    }
    let report = with_report(&recipe)?;
    if recipe.quiet != Some(true) && recipe.json != Some(true) {
        print::say(format_args!("\nSee it with: stipple serve {}", report.run.output.display()));
    }
    Ok(())
}

/// Builds, showing progress and then the report.
pub fn with_report(recipe: &Recipe) -> Result<Report, build::Error> {
    let report = progress::during(recipe, build::build)?;
    print::report(recipe, &report);
    Ok(report)
}
