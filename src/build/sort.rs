//! Sorts the runs into one table, of the rows that match `--filter`.

use std::io;

use super::error::Error;
use super::recipe::Recipe;
use crate::filter::{self, Condition};
use crate::grid::Key;
use crate::input::{Field, Survey};
use crate::table::{Corners, IdIndex, Layout, MergedTable, Partitions, Row, Runs};
use crate::work::Halt;

/// The recipe's filter. It may name any of the input's columns, even one that is not kept.
fn condition(recipe: &Recipe, survey: &Survey) -> Result<Option<Condition>, Error> {
    let columns: Vec<_> = survey.fields.iter().map(|field| &field.column).collect();
    let text = recipe.filter.as_deref().filter(|text| !text.trim().is_empty());
    let parsed = text.map(|text| filter::parse(text, &columns)).transpose();
    parsed.map_err(|error| Error::Recipe(format!("--filter is not valid: {error}")))
}

pub struct Sorter<'a> {
    fields: &'a [Field],
    layout: &'a Layout,
    condition: Option<Condition>,
}

impl<'a> Sorter<'a> {
    pub fn new(recipe: &Recipe, survey: &'a Survey, layout: &'a Layout) -> Result<Self, Error> {
        Ok(Self { fields: &survey.fields, layout, condition: condition(recipe, survey)? })
    }

    pub fn merge(&self, runs: Runs, advance: &mut dyn FnMut(u64)) -> io::Result<MergedTable> {
        let Self { fields, layout, condition } = self;
        let matches = |key: Key, row: Row, columns: &[usize]| {
            let Some(condition) = &condition else { return true };
            condition.holds(&|region| region.contains(key.position()), &mut |operand, test| {
                let own = columns.iter().position(|&column| column == operand.column);
                let (cell, mut text) = (own.and_then(|own| row.clone().get(own)), String::new());
                let value = cell.and_then(|cell| fields[operand.column].cast(cell, &mut text));
                test.passes(operand, value)
            })
        };
        runs.merge_where(
            matches,
            layout,
            |column, cell, text| fields[column].cast(cell, text),
            advance,
        )
    }
}

/// Sorts the runs into one partition, for a build on one machine.
pub fn sort(
    runs: Runs,
    recipe: &Recipe,
    survey: &mut Survey,
    layout: &Layout,
    advance: &mut dyn FnMut(u64),
) -> Result<(Partitions, IdIndex), Error> {
    let merged =
        Sorter::new(recipe, survey, layout)?.merge(runs, advance).map_err(Halt::Scratch)?;
    recount(survey, merged.table.len() as u64, || Corners::of(&merged.table.keys))?;
    let (table, ids) = merged.into_whole(layout).map_err(Halt::Scratch)?;
    Ok((Partitions::whole(table), ids))
}

/// Updates the survey's count and bounds to those of the `points` that passed the filter.
pub fn recount(
    survey: &mut Survey,
    points: u64,
    corners: impl FnOnce() -> Corners,
) -> Result<(), Error> {
    check_any_match(points)?;
    survey.filtered_out = survey.counts.points - points;
    if survey.filtered_out > 0 {
        (survey.counts.points, survey.counts.bounds) = (points, corners().bounds());
    }
    Ok(())
}

pub fn check_any_match(points: u64) -> Result<(), Error> {
    let nothing = || {
        Error::Recipe("--filter matches no row, so there is nothing to map. Widen it".to_owned())
    };
    (points > 0).then_some(()).ok_or_else(nothing)
}
