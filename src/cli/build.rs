//! `stipple build`

use std::path::PathBuf;

use clap::{ArgMatches, FromArgMatches};

use super::outcome::Outcome;
use super::{print, progress};
use crate::build::{self, Recipe, Report};
use crate::style::Choices;
use crate::words;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple build listings.csv
  stipple build quakes.geojson.gz --priority mag --aggregate max:mag -o quakes.mbtiles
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
    let report = with_report(&recipe)?;
    if recipe.quiet != Some(true) && recipe.json != Some(true) {
        print::say(format_args!("\nSee it with: stipple serve {}", report.run.output.display()));
    }
    Ok(())
}

/// Builds, showing progress and then the report.
pub fn with_report(recipe: &Recipe) -> Result<Report, build::Error> {
    let report = progress::during(recipe, build::build)?;
    print::warnings(&report.findings);
    if recipe.json == Some(true) {
        print::json(&report.to_json());
    } else if recipe.quiet != Some(true) {
        print::findings(&report.findings);
        if let Some(plan) = report.manifest.areas() {
            let [count, empty, inside] =
                [plan.count as u64, plan.empty as u64, plan.inside].map(words::grouped);
            let areas = format!("{count}, of which {empty} empty, with {inside} of the points");
            print::field("Areas", areas);
        }
        let (map_type, tone) = Choices::of(&report.manifest).best();
        let advice = format!("{} on a {} basemap", map_type.name(), tone.name());
        print::field("Advice", advice);
        print::zooms(&report.manifest);
        print_run(&report);
    }
    Ok(report)
}

fn print_run(Report { build, run, manifest, .. }: &Report) {
    let times = run.stages.iter().map(|(name, time)| format!("{name} {:.2}", time.as_secs_f64()));
    let times = times.collect::<Vec<_>>().join(", ");
    let total: f64 = run.stages.iter().map(|(_, time)| time.as_secs_f64()).sum();
    let threads = words::count(run.threads as u64, "thread");
    print::say("");
    print::field("Time", format_args!("{total:.2} s on {threads}: {times}"));
    if run.spilled_bytes > 0 {
        let spilled = words::size(run.spilled_bytes);
        print::field("Spilled", format_args!("{spilled} to disk, past --memory"));
    }
    let size = words::size(run.bytes);
    print::field("Wrote", format_args!("{} ({size}, build {build})", run.output.display()));
    if let Some(notice) = manifest.lean_notice(&run.output.display().to_string()) {
        print::field("Note", notice);
    }
}
