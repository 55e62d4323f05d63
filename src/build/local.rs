//! A build on one machine.

use super::disk::DiskCheck;
use super::error::Error;
use super::recipe::Recipe;
use super::report::Report;
use super::settings::Settings;
use super::stages::{Build, Input};
use super::{scan, sort};
use crate::progress::{Event, Stages};
use crate::store::Writer;
use crate::table::Scratch;

/// Builds a store. Whatever goes wrong, a store already at the output stays as it was.
pub fn build(recipe: &Recipe, listener: &(dyn Fn(Event) + Sync)) -> Result<Report, Error> {
    let settings = &Settings::of(recipe)?;
    settings.on_threads(|| {
        let (mut file, mut stages) = (settings.create_output()?, Stages::new(listener));
        let folder = file.folder().to_owned();
        let scratch = &Scratch::new(settings.table_bytes, &folder);
        let mut disk = DiskCheck::new(&folder, recipe, settings);
        let in_folder = |error: Error| error.with_scratch_in(&folder);

        let (runs, mut survey, choices) =
            scan::scan(recipe, &mut stages, scratch, |run, expected| {
                disk.check_reading(run, expected)
            })?;
        let sorted = stages.run("sort", Some(survey.counts.points), |advance| {
            sort::sort(runs, recipe, &mut survey, &choices.layout, advance)
        });
        let (partitions, ids) = sorted.map_err(in_folder)?;

        let build = Build {
            recipe,
            settings,
            stages: &mut stages,
            writer: Writer::new(&mut file),
            scratch,
            disk,
        };
        let finished = build.run(Input { partitions, ids, survey, choices }).map_err(in_folder)?;
        finished.publish(file, settings, stages)
    })
}
