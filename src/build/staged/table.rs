//! Reads and sorts a staged build's input files into the table's partitions.

use std::sync::Arc;

use super::job::{Job, check_unchanged};
use super::read;
use crate::build::error::Error;
use crate::build::recipe::Recipe;
use crate::build::sort::{self, Sorter};
use crate::build::stages::Input;
use crate::build::{areas, scan};
use crate::table::Scratch;
use crate::table::shuffle::{self, Buckets, SavedPartitions};
use crate::work::{Exchange, Team};

const STEP: &str = "table";

pub fn make(
    job: &Job,
    recipe: &Recipe,
    exchange: &Arc<Exchange>,
    scratch: &Scratch,
) -> Result<Input, Error> {
    let all = Team::of_tasks(exchange, job.partitions);
    let area_file = all.once("outlines", || {
        job.area_files.iter().try_for_each(check_unchanged)?;
        Ok::<_, Error>(areas::read(recipe, &recipe.reading_areas())?.map(|(file, _)| file))
    })?;
    let (mut survey, starts) = all.once("survey", || {
        read::read_pieces("survey", job, recipe, exchange)?;
        let (survey, runs) = read::add_up(job, recipe, exchange)?;
        Ok::<_, Error>((survey, shuffle::plan_deal(runs, job.partitions, exchange)?))
    })?;
    let choices = scan::choose(recipe, &survey, area_file)?;
    let sorter = Sorter::new(recipe, &survey, &choices.layout)?;
    let (table, points, corners) = all.once(STEP, || {
        let team = Team::of_tasks(exchange, starts.len() + 1);
        team.summarise(&format!("{STEP}/deal"), |task| shuffle::deal(task, &starts, exchange))?;
        let sort =
            |task| Buckets::sort(task, |runs| sorter.merge(runs, &mut |_| ()), (exchange, scratch));
        let buckets = team.summarise(&format!("{STEP}/sort"), sort)?;
        let (points, corners) = (buckets.points, buckets.corners);
        sort::check_any_match(points)?;
        let cutting = (job.partitions, choices.layout.separator.as_deref());
        let table = SavedPartitions::cut(STEP, buckets, cutting, (exchange, scratch))?;
        Ok::<_, Error>((table, points, corners))
    })?;
    survey.filtered_out = survey.counts.points - points;
    if survey.filtered_out > 0 {
        sort::recount(&mut survey, points, corners);
    }
    let (partitions, ids) = table.open(exchange, scratch)?;
    Ok(Input { partitions, ids, survey, choices, earlier: None })
}
