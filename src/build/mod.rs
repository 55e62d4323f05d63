//! The build: read, sort, plan, draw, write.

mod bulk;
mod column_lists;
mod columns;
mod describe;
mod disk;
mod progress;
mod rasters;
mod recipe;
mod report;
mod settings;
mod shapes;
mod tally;
mod tiles;

use std::io;
use std::path::PathBuf;

pub use progress::Event;
pub use recipe::Recipe;
pub use report::{Findings, Report};
pub use settings::{DEFAULT_FOLDER, default_output};

use self::columns::Choices;
use self::disk::Disk;
use self::progress::Stages;
use self::settings::Settings;
use self::shapes::Atlas;
use crate::advice::Verdict;
use crate::facets::{self, Facet};
use crate::input::{self, Survey};
use crate::layers::shapes::{Finder, Groups};
use crate::layers::{Kind, Plan, density, points};
use crate::store::{self, Roles, Writer};
use crate::table::{Layout, PlacedRun, Runs, Scratch, Table};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Recipe(String),
    #[error(transparent)]
    Input(#[from] input::Error),
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error("{}: cannot write scratch data there: {cause}. Free some space, or raise --memory", folder.display())]
    Scratch { folder: PathBuf, cause: io::Error },
    #[error("cannot start the threads: {0}. Lower --threads")]
    Threads(#[from] rayon::ThreadPoolBuildError),
}

/// Builds a store. Whatever goes wrong, a store already at the output stays as it was.
pub fn build(recipe: &Recipe, listener: &(dyn Fn(Event) + Sync)) -> Result<Report, Error> {
    let settings = Settings::of(recipe)?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(settings.threads).build()?;
    pool.install(|| run(recipe, &settings, Stages::new(listener)))
}

/// Reads the input as a build would, and writes nothing.
pub fn inspect(recipe: &Recipe, listener: &(dyn Fn(Event) + Sync)) -> Result<Findings, Error> {
    let (survey, choices) = read(recipe, &mut Stages::new(listener), |_, _| Ok(()))?;
    Ok(Findings::new(survey, &choices))
}

/// Reads the input as a build would, and gives the advice that its store would have.
pub fn advise(
    recipe: &Recipe,
    listener: &(dyn Fn(Event) + Sync),
) -> Result<(Findings, Verdict), Error> {
    let folder = std::env::temp_dir();
    let mut runs = Runs::new(&Scratch::new(Settings::of(recipe)?.table_bytes, &folder));
    let (survey, choices) = read(recipe, &mut Stages::new(listener), |placed, _| {
        runs.push(placed).map_err(input::Fault::Spill)
    })?;
    runs.withdraw(&survey.withdrawn_runs);
    let positions = runs
        .merge(&Layout::default(), |_, _, _| None, |_| ())
        .map_err(|cause| Error::Scratch { folder, cause })?;
    let verdict = describe::verdict(&positions, survey.counts.bounds);
    Ok((Findings::new(survey, &choices), verdict))
}

/// `keep` gets each run, and the number of points to expect in all.
fn read(
    recipe: &Recipe,
    stages: &mut Stages,
    mut keep: impl FnMut(PlacedRun, u64) -> Result<(), input::Fault>,
) -> Result<(Survey, Choices), Error> {
    let inputs = recipe.inputs();
    let files = input::files(inputs)?;
    let bytes = files
        .iter()
        .map(|file| Some(file.path.metadata().ok()?.len()).filter(|&len| len > 0))
        .sum();
    let survey = stages.run("read", bytes, |advance| {
        input::read(inputs, &files, &recipe.reading(), &mut |placed, progress| {
            advance(progress.bytes);
            keep(placed, progress.expected_points)
        })
    })?;
    let choices =
        columns::choose(recipe, &survey).map_err(|fault| input::Error::of_all(inputs, fault))?;
    Ok((survey, choices))
}

fn run(recipe: &Recipe, settings: &Settings, mut stages: Stages) -> Result<Report, Error> {
    let in_store = |fault| store::Error::new(&settings.output, fault);
    let mut writer =
        Writer::create(&settings.output, recipe.force == Some(true)).map_err(in_store)?;
    let folder = writer.folder().to_owned();
    let in_scratch = |cause| Error::Scratch { folder: folder.clone(), cause };
    let scratch = Scratch::new(settings.table_bytes, &folder);

    let (mut runs, mut disk) = (Runs::new(&scratch), Disk::new(&folder, recipe, settings));
    let (survey, choices) = read(recipe, &mut stages, |placed, expected_points| {
        disk.check_reading(&placed.run, expected_points)?;
        runs.push(placed).map_err(input::Fault::Spill)
    })?;
    runs.withdraw(&survey.withdrawn_runs);
    let count = survey.counts.points;
    let table = stages.run("sort", Some(count), |advance| {
        runs.merge(
            &choices.layout,
            |column, cell, text| survey.fields[column].cast(cell, text),
            advance,
        )
    });
    let table = table.map_err(in_scratch)?;

    let zoom_range = (settings.min_zoom, settings.max_zoom);
    let thinned =
        stages.run("thin", None, |_| points::thin(&table, settings.thinning, zoom_range, &scratch));
    let (thinning, min_zooms) = thinned.map_err(in_scratch)?;
    let estimated_bytes = (stages.run("disk", None, |_| disk.check_store(&table, &min_zooms)))
        .map_err(|fault| input::Error::of_all(recipe.inputs(), fault))?;

    let zooms = settings.min_zoom.through(settings.max_zoom);
    let work = count * zooms.clone().count() as u64;
    let find_shapes = |advance: &mut dyn FnMut(u64)| {
        let label = choices.column(choices.roles.label.as_ref());
        let finder = Finder {
            table: &table,
            groups: Groups::new(&table, label),
            options: &recipe.shapes,
            label,
        };
        Atlas::compile(&finder, zooms, &scratch, &mut writer, advance)
    };
    let atlas = settings
        .layers
        .contains(&Kind::Shapes)
        .then(|| stages.run("shapes", Some(work), find_shapes));
    let atlas = atlas.transpose().map_err(in_store)?;

    let drawing = tiles::Drawing {
        table: &table,
        min_zooms: &min_zooms,
        choices: &choices,
        settings,
        shapes: atlas.as_ref(),
    };
    let zooms = stages
        .run("tiles", Some(work), |advance| drawing.write(&mut writer, advance))
        .map_err(in_store)?;

    let (mut density, mut density_drawn_to) = (None, None);
    if settings.layers.contains(&Kind::Density) {
        let plan = stages.run("scales", None, |_| fit_density(recipe, settings, &table))?;
        let ahead =
            rasters::Ahead::choose(&table, &plan, zoom_range, recipe.density.precompute_tiles);
        stages
            .run("density", Some(ahead.len()), |advance| ahead.write(&mut writer, advance))
            .map_err(in_store)?;
        density_drawn_to = ahead.last_zoom;
        density = Some(plan);
    }
    stages
        .run("points", Some(count), |advance| writer.points(&table, &min_zooms, &scratch, advance))
        .map_err(in_store)?;

    let facets = stages
        .run("facets", None, |_| write_sample(&table, &choices, &mut writer))
        .map_err(in_store)?;

    let advice = stages.run("advice", None, |_| describe::verdict(&table, survey.counts.bounds));

    let drawn = describe::Drawn {
        advice,
        overrides: recipe.advice.clone(),
        facets,
        zooms,
        density_drawn_to,
        plan: Plan { thinning, density, shapes: recipe.shapes.clone() },
    };
    let manifest = describe::manifest(settings, &survey, &choices, &table, drawn);
    let written = stages
        .run("sync", None, |_| writer.publish(&settings.about, &settings.origin, &manifest))
        .map_err(in_store)?;

    let mut findings = Findings::new(survey, &choices);
    findings.add_outcome(&table, &manifest);
    let run = report::Run {
        output: settings.output.clone(),
        bytes: written.bytes,
        estimated_bytes,
        spilled_bytes: scratch.spilled(),
        threads: rayon::current_num_threads(),
        stages: stages.times,
    };
    Ok(Report { findings, build: written.build, manifest, run })
}

fn write_sample(
    table: &Table,
    choices: &Choices,
    writer: &mut Writer,
) -> Result<Vec<Facet>, store::Fault> {
    let Roles { id, label, category, .. } = &choices.roles;
    let unwanted: Vec<_> =
        [id, label].iter().filter_map(|name| choices.column(name.as_ref())).collect();
    let sample = facets::sample(table);
    let facets = facets::choose(
        table,
        &sample,
        &choices.columns,
        choices.column(category.as_ref()),
        &unwanted,
    );
    writer.sample(table, &sample, &facets)?;
    Ok(facets)
}

fn fit_density(
    recipe: &Recipe,
    settings: &Settings,
    table: &Table,
) -> Result<density::Plan, Error> {
    let plan = density::Plan::fit(table, recipe.density.bandwidth, settings.max_zoom);
    if plan.total_weight.is_normal() {
        return Ok(plan);
    }
    let problem =
        format!("its values add up to {}. Name a column with positive numbers", plan.total_weight);
    let fault = input::Fault::UnfitColumn {
        flag: "--weight",
        name: recipe.weight.clone().unwrap_or_default(),
        problem,
    };
    Err(input::Error::of_all(recipe.inputs(), fault).into())
}
