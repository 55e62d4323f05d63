//! `stipple advise`

use clap::ArgMatches;

use super::outcome::Outcome;
use super::{print, progress};
use crate::advice::MapType;
use crate::build;
use crate::layers::points;
use crate::store::Store;
use crate::style::{Choices, Ramp};

/// Takes a build's options, so that it advises on what that build would read.
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "Examples:
  stipple advise listings.csv
  stipple advise tiles/listings.mbtiles --json")]
pub struct Args {
    #[command(flatten)]
    build: super::build::Args,
}

pub fn run(args: Args, flags: &ArgMatches) -> Outcome {
    let has_recipe = flags.contains_id("config");
    let recipe = args.build.recipe(flags)?;
    let own = &recipe.look.overriding(&recipe.advice);
    let as_json = recipe.json == Some(true);
    match recipe.inputs() {
        [] => return Err("there is nothing to advise on. Name an input or a store".into()),
        [path] if Store::is_at(path) && recipe.filter.is_some() => {
            return Err(
                "--filter is for an input. For a store, ask its server for advice?filter=".into()
            );
        }
        [path] if Store::is_at(path) => {
            let store = Store::open(path)?;
            let stored = Choices::of(&store.manifest);
            let overrides = if has_recipe { own } else { stored.overrides };
            show(&Choices { overrides, ..stored }, as_json);
        }
        _ => {
            let (findings, verdict) = progress::during(&recipe, build::advise)?;
            print::warnings(&findings);
            let layers = &recipe.chosen_layers();
            let has_dots = layers.iter().any(|layer| layer.name() == points::NAME);
            let choices = Choices {
                verdict: &verdict,
                overrides: own,
                layers,
                has_dots,
                categories: findings.categories(),
                has_sizes: has_dots && findings.has_varied_priority(),
                in_areas: findings.share_in_areas(),
            };
            show(&choices, as_json);
        }
    }
    Ok(())
}

fn show(choices: &Choices, as_json: bool) {
    if as_json {
        return print::json(&choices.to_json());
    }
    let (map_type, tone) = choices.best();
    let ranked = |(kind, share): (MapType, f64)| format!("{} {:.0}%", kind.name(), share * 100.0);
    let ranking: Vec<_> = choices.verdict.ranking().into_iter().map(ranked).collect();
    print::field("Type", format_args!("{} ({})", map_type.name(), ranking.join(", ")));
    print::field("Basemap", tone.name());
    for (i, one) in choices.colours(tone).iter().enumerate() {
        let ramp = Ramp::made_from(one.colour, tone);
        let line = format_args!(
            "{}  harmony {:.2}, contrast {:4.1}, ramp {ramp}",
            one.colour, one.harmony, one.contrast
        );
        print::field(if i == 0 { "Colours" } else { "" }, line);
    }
    print::field("Why", choices.reasons());
}
