//! `stipple update`

use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches};

use super::outcome::Outcome;
use super::{print, progress};
use crate::build::{self, Recipe, Updated};
use crate::words::grouped;

/// The arguments that an update takes, among its own and those of a build. The store decides the rest.
const TAKEN: [&str; 22] = [
    "store",
    "delete",
    "input",
    "lon",
    "lat",
    "geometry",
    "crs",
    "axis_order",
    "input_layer",
    "table",
    "query",
    "decimal",
    "encoding",
    "delimiter",
    "no_header",
    "skip_zero",
    "strict",
    "threads",
    "memory",
    "skip_disk_check",
    "quiet",
    "json",
];

#[derive(clap::Args)]
#[command(mut_args = for_an_update)]
#[command(after_help = "Examples:
  stipple update tiles/shops.mbtiles changes.csv
  stipple update tiles/shops.mbtiles --delete \"status = 'closed'\"

Files are read as the map's own input was, if they have its extension. A flag beats that.")]
pub struct Args {
    /// The store to change. It is replaced only when the new one is whole
    store: PathBuf,
    /// First delete the rows that match, as in "id IN (3, 7)"
    #[arg(long, value_name = "CQL2")]
    delete: Option<String>,
    #[command(flatten)]
    recipe: Recipe,
}

fn for_an_update(arg: Arg) -> Arg {
    match arg.get_id().as_str() {
        "input" => arg.value_name("FILE").help(
            "Rows to add, in any form that a build reads. Each replaces the row with its key",
        ),
        "force" => arg.help("Make the change even if it leaves the map empty"),
        id if TAKEN.contains(&id) => arg,
        _ => arg.hide(true),
    }
}

pub fn run(Args { store, delete, recipe }: Args, flags: &ArgMatches) -> Outcome {
    let all = <Args as clap::Args>::augment_args(clap::Command::new("update"));
    let is_given =
        |arg: &&Arg| flags.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine);
    if let Some(flag) = all.get_arguments().filter(|arg| arg.is_hide_set()).find(is_given) {
        let flag = flag.get_long().unwrap_or_default();
        return Err(format!(
            "an update takes no --{flag}: the store has its own. Build it again to change that"
        )
        .into());
    }
    if recipe.inputs().is_empty() && delete.is_none() {
        return Err("there is nothing to change. Name a file of rows, or give --delete".into());
    }
    let updated = progress::during(&recipe, |recipe, listener| {
        build::update(&store, recipe, delete.as_deref(), listener)
    })?;
    print::warnings(&updated.report.findings);
    if recipe.json == Some(true) {
        print::json(&updated.to_json());
    } else if recipe.quiet != Some(true) {
        print_changes(&updated);
    }
    Ok(())
}

fn print_changes(Updated { report, changes, is_written }: &Updated) {
    print::files(&report.findings.survey);
    let [deleted, added, replaced, points] =
        [changes.deleted, changes.added, changes.replaced, report.manifest.points].map(grouped);
    print::field(
        "Points",
        format_args!("{deleted} deleted, {added} added, {replaced} replaced: now {points}"),
    );
    report.findings.notes.iter().for_each(|note| print::field("Note", note));
    if *is_written {
        print::run(report);
    } else {
        print::field(
            "Wrote",
            format_args!("nothing, since {} would be the same", report.run.output.display()),
        );
    }
}
