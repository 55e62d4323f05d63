//! The first stage, which reads the input into sorted runs, and the commands that stop after it.

use super::areas::AreaFile;
use super::column_lists::ColumnNames;
use super::columns::{self, ColumnChoices};
use super::error::Error;
use super::recipe::Recipe;
use super::report::Findings;
use super::settings::{Settings, check_sources};
use super::{areas, describe, sort};
use crate::advice::Recommendation;
use crate::input::{self, Downloads, InputFile, Survey};
use crate::progress::{Event, Stages};
use crate::table::{Layout, PlacedRun, Run, Runs, Scratch};

/// Reads the input as a build would, and writes nothing.
pub fn inspect(recipe: &Recipe, listener: &(dyn Fn(Event) + Sync)) -> Result<Findings, Error> {
    if recipe.filter.is_some() || recipe.key.is_some() {
        // Only the sort can tell which rows match, and which are replaced.
        return advise(recipe, listener).map(|(findings, _)| findings);
    }
    check_sources(recipe)?;
    let (survey, choices) = read(recipe, None, &mut Stages::new(listener), |_, _| Ok(()))?;
    Ok(Findings::unsorted(survey, &choices))
}

/// Reads the input as a build would, and gives the advice that its store would have.
pub fn advise(
    recipe: &Recipe,
    listener: &(dyn Fn(Event) + Sync),
) -> Result<(Findings, Recommendation), Error> {
    let folder = std::env::temp_dir();
    let scratch = Scratch::new(Settings::of(recipe)?.table_bytes, &folder);
    let (runs, mut survey, choices) =
        scan(recipe, None, &mut Stages::new(listener), &scratch, |_, _| Ok(()))?;
    let positions = Layout { key: choices.layout.key, ..Layout::default() };
    let sorted = sort::sort(runs, recipe, &mut survey, &positions, &mut |_| ());
    let (positions, _) = sorted.map_err(|error| error.with_scratch_in(&folder))?;
    let (_, verdict) = describe::first_view(&positions, survey.counts.bounds)?;
    Ok((Findings::unsorted(survey, &choices), verdict))
}

/// Reads the input into sorted runs. `check` is given each run and the expected total of points.
/// `downloads` is for inputs that are being followed, as [`input::Options::downloads`] is.
pub fn scan(
    recipe: &Recipe,
    downloads: Option<&Downloads>,
    stages: &mut Stages,
    scratch: &Scratch,
    mut check: impl FnMut(&Run, u64) -> Result<(), input::Fault>,
) -> Result<(Runs, Survey, ColumnChoices), Error> {
    let mut runs = Runs::new(scratch);
    let (survey, choices) = read(recipe, downloads, stages, |placed, expected_points| {
        check(&placed.run, expected_points)?;
        runs.push(placed).map_err(input::Fault::Spill)
    })?;
    runs.withdraw(&survey.withdrawn_runs);
    Ok((runs, survey, choices))
}

fn read(
    recipe: &Recipe,
    downloads: Option<&Downloads>,
    stages: &mut Stages,
    keep: impl FnMut(PlacedRun, u64) -> Result<(), input::Fault>,
) -> Result<(Survey, ColumnChoices), Error> {
    let files = input::files(recipe.inputs())?;
    let followed = |options| input::Options { downloads: downloads.cloned(), ..options };
    let read_areas =
        |_: &mut dyn FnMut(u64)| areas::read(recipe, &followed(recipe.reading_areas()));
    let (area_file, lookup) = match recipe.areas {
        Some(_) => stages.run("outlines", None, read_areas)?.unzip(),
        None => (None, None),
    };
    let options = input::Options { areas: lookup, ..followed(recipe.reading()) };
    let survey = read_files(recipe, &files, &options, stages, keep)?;
    let choices = choose(recipe, &survey, area_file)?;
    Ok((survey, choices))
}

/// The stage that reads the points. `keep` is given each run and the expected total of points.
pub fn read_files(
    recipe: &Recipe,
    files: &[InputFile],
    options: &input::Options,
    stages: &mut Stages,
    mut keep: impl FnMut(PlacedRun, u64) -> Result<(), input::Fault>,
) -> Result<Survey, input::Error> {
    let lengths = files.iter().map(|file| Some(file.path.metadata().ok()?.len()));
    let bytes = lengths.map(|len| len.filter(|&len| len > 0)).sum();
    stages.run("read", bytes, |advance| {
        input::read(recipe.inputs(), files, options, &mut |placed, progress| {
            advance(progress.bytes);
            keep(placed, progress.expected_points)
        })
    })
}

/// Chooses the columns' roles, and adds the notes and warnings about the areas file.
pub fn choose(
    recipe: &Recipe,
    survey: &Survey,
    area_file: Option<AreaFile>,
) -> Result<ColumnChoices, Error> {
    let no_areas = ColumnNames::default();
    let area_names = area_file.as_ref().map_or(&no_areas, |file| &file.names);
    let mut choices = columns::choose(recipe, survey, area_names)
        .map_err(|fault| input::Error::of_all(recipe.inputs(), fault))?;
    if let Some(file) = &area_file {
        let (notes, warnings) = file.remarks(survey);
        choices.notes.extend(notes);
        choices.warnings.extend(warnings);
    }
    Ok(ColumnChoices { areas: area_file, ..choices })
}
