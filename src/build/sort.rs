//! Sorts the runs into one table, of the last row with each key, if it matches `--filter`.

use std::io;

use super::error::Error;
use super::recipe::Recipe;
use crate::filter::{self, Condition};
use crate::grid::Key;
use crate::input::{Field, Survey};
use crate::table::{Corners, IdIndex, Layout, MergedTable, Partitions, Row, RowKeys, Runs, Table};
use crate::work::Halt;

/// The recipe's filter. It may name any of the input's columns, even one that is not kept.
pub fn condition(recipe: &Recipe, survey: &Survey) -> Result<Option<Condition>, Error> {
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
    let points = merged.table.len() as u64;
    check_any_match(points)?;
    count_left_out(survey, &merged.table, &merged.row_keys);
    // An update knows only the table, and must find the same bounds and ranges as a build with a key.
    if points < survey.counts.points || layout.key.is_some() {
        recount(survey, points, Corners::of(&merged.table.keys));
    }
    let (mut table, mut ids) = merged.into_whole(layout).map_err(Halt::Scratch)?;
    if let Some(key) = layout.attributes.iter().position(|&column| Some(column) == layout.key) {
        ids.tell_apart(&mut table, |table, index| key_text(table, index, key));
    }
    Ok((Partitions::whole(table), ids))
}

/// The row key of the point at `index`, which is the table's attribute `column`.
pub fn key_text(table: &Table, index: usize, column: usize) -> Option<String> {
    table.row(index).get(column).map(|key| key.to_string())
}

/// Tells the survey how many of its rows were replaced, and how many of its points the filter left out.
pub fn count_left_out(survey: &mut Survey, table: &Table, row_keys: &RowKeys) {
    survey.replaced = row_keys.replaced_rows;
    survey.filtered_out = survey.counts.points - row_keys.replaced_points - table.len() as u64;
}

/// Gives the survey the count and the bounds of a table that has other points than those that were read.
pub fn recount(survey: &mut Survey, points: u64, corners: Corners) {
    survey.counts.points = points;
    survey.counts.bounds = corners.bounds();
    survey.is_recounted = true;
}

pub fn check_any_match(points: u64) -> Result<(), Error> {
    (points > 0).then_some(()).ok_or(Error::NoMatch)
}
