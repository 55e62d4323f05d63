//! One process's turn: the coordinator's between two rounds, or a task's within one.

use std::num::NonZeroU16;
use std::path::Path;
use std::sync::Arc;

use super::job::Job;
use super::table;
use crate::build::disk::DiskCheck;
use crate::build::draft::DraftStore;
use crate::build::error::{Error, settled};
use crate::build::recipe::Recipe;
use crate::build::report::Report;
use crate::build::settings::Settings;
use crate::build::stages::{Build, FinishedBuild};
use crate::paths::folder_of;
use crate::progress::Stages;
use crate::store::{Fragments, Writer};
use crate::table::Scratch;
use crate::work::{Exchange, Next, Round};

/// The memory for a process's table if the recipe sets no `memory`. The rest spills to the temporary folder.
const TABLE_BYTES: usize = 384 << 20;

pub enum Step {
    Run(Round),
    Done(Box<Report>),
}

/// The coordinator's turn: runs the build until it needs the tasks. The last turn writes the store.
pub fn next(path: &Path) -> Result<Step, Error> {
    let job = Job::load(path)?;
    let recipe = job.recipe()?;
    let settings = Settings::of(&recipe)?;
    settings.on_threads(|| {
        // Reopen the exchange after the last turn, since only then can that turn's rows be read back.
        let mut finished = None;
        let (exchange, built) = loop {
            match (Exchange::of_coordinator(path)?, finished) {
                (Next::Run(round), _) => return Ok(Step::Run(round)),
                (Next::Lead(exchange), Some(built)) => break (exchange, built),
                (Next::Lead(exchange), None) => {
                    match take_turn(&job, &recipe, &settings, *exchange)? {
                        (round, None) => return Ok(Step::Run(round)),
                        (_, built) => finished = built,
                    }
                }
            }
        };
        let (mut file, mut stages) = (settings.create_output()?, Stages::new(&|_| ()));
        let copied = stages.run("assemble", None, |_| Fragments::copy(&exchange, &mut file));
        copied.map_err(|fault| Error::in_store(&settings.output, fault))?;
        let draft = DraftStore { file, finished: built, settings: settings.clone(), stages };
        Ok(Step::Done(Box::new(draft.publish()?)))
    })
}

pub fn task(
    path: &Path,
    round: u32,
    task: usize,
    threads: Option<NonZeroU16>,
) -> Result<(), Error> {
    let job = Job::load(path)?;
    let recipe = job.recipe()?;
    let recipe = Recipe { threads: threads.or(recipe.threads), ..recipe };
    let settings = Settings::of(&recipe)?;
    let exchange = Exchange::of_task(path, round, task)?.ok_or_else(|| {
        Error::Recipe(format!(
            "{}: it has no task {task} in round {round}. Run those that `stipple stage next` names",
            path.display()
        ))
    })?;
    settings.on_threads(|| take_turn(&job, &recipe, &settings, exchange).map(drop))
}

/// Runs the build from its start until it has to wait, and commits this process's output.
fn take_turn(
    job: &Job,
    recipe: &Recipe,
    settings: &Settings,
    exchange: Exchange,
) -> Result<(Round, Option<FinishedBuild>), Error> {
    let (exchange, folder) = (Arc::new(exchange), std::env::temp_dir());
    let scratch =
        &Scratch::new(recipe.memory.map_or(TABLE_BYTES, |_| settings.table_bytes), &folder);
    let mut fragments = Fragments::new(&exchange);
    let built = table::make(job, recipe, &exchange, scratch).and_then(|input| {
        let stages = &mut Stages::new(&|_| ());
        let disk = DiskCheck::new(folder_of(&settings.output), recipe, settings);
        Build { recipe, settings, stages, writer: Writer::new(&mut fragments), scratch, disk }
            .run(input)
    });
    let built = settled(built).map_err(|error| error.with_scratch_in(&folder))?;
    fragments.send()?;
    Ok((exchange.commit()?, built))
}
