//! A build on one machine.

use super::disk::DiskCheck;
use super::draft::DraftStore;
use super::error::Error;
use super::recipe::Recipe;
use super::report::Report;
use super::settings::Settings;
use super::stages::{Build, Input};
use super::{scan, sort};
use crate::input::Downloads;
use crate::progress::{Listener, Stages};
use crate::store::Writer;
use crate::table::Scratch;

/// Builds a store. Whatever goes wrong, a store already at the output stays as it was.
pub fn build(recipe: &Recipe, listener: Listener) -> Result<Report, Error> {
    draft_of_input(recipe, None, listener)?.publish()
}

/// Reads the recipe's input, and writes its store. `downloads` is for inputs that are being followed.
pub fn draft_of_input<'a>(
    recipe: &Recipe,
    downloads: Option<&Downloads>,
    listener: Listener<'a>,
) -> Result<DraftStore<'a>, Error> {
    draft(recipe, Settings::of(recipe)?, listener, |stages, scratch, disk| {
        let check = |run: &_, expected| disk.check_reading(run, expected);
        let (runs, mut survey, choices) = scan::scan(recipe, downloads, stages, scratch, check)?;
        let (partitions, ids) = stages.run("sort", Some(survey.counts.points), |advance| {
            sort::sort(runs, recipe, &mut survey, &choices.layout, advance)
        })?;
        Ok(Input { partitions, ids, survey, choices, earlier: None })
    })
}

/// Writes the store of the table that `make_table` makes.
pub fn draft<'a>(
    recipe: &Recipe,
    settings: Settings,
    listener: Listener<'a>,
    make_table: impl FnOnce(&mut Stages, &Scratch, &mut DiskCheck) -> Result<Input, Error> + Send,
) -> Result<DraftStore<'a>, Error> {
    let mut file = settings.create_output()?;
    let mut stages = Stages::new(listener);
    let folder = file.folder().to_owned();
    let finished = settings.on_threads(|| {
        let scratch = &Scratch::new(settings.table_bytes, &folder);
        let mut disk = DiskCheck::new(&folder, recipe, &settings);
        let input = make_table(&mut stages, scratch, &mut disk)?;
        let writer = Writer::new(&mut file);
        Build { recipe, settings: &settings, stages: &mut stages, writer, scratch, disk }.run(input)
    });
    let finished = finished.map_err(|error| error.with_scratch_in(&folder))?;
    Ok(DraftStore { file, finished, settings, stages })
}
