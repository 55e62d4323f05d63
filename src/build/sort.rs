//! Sorts the runs into one table, of the rows that match `--filter`.

use std::io;

use super::error::Error;
use super::recipe::Recipe;
use crate::filter::{self, Condition};
use crate::grid::{Bounds, LonLat};
use crate::input::Survey;
use crate::table::{IdIndex, Layout, Row, Runs, Table};

/// The recipe's filter. It may name any of the input's columns, even one that is not kept.
fn condition(recipe: &Recipe, survey: &Survey) -> Result<Option<Condition>, Error> {
    let columns: Vec<_> = survey.fields.iter().map(|field| &field.column).collect();
    let text = recipe.filter.as_deref().filter(|text| !text.trim().is_empty());
    let parsed = text.map(|text| filter::parse(text, &columns)).transpose();
    parsed.map_err(|error| Error::Recipe(format!("--filter is not valid: {error}")))
}

/// The survey then counts and bounds the points that are left.
pub fn sort(
    runs: Runs,
    recipe: &Recipe,
    survey: &mut Survey,
    layout: &Layout,
    advance: &mut dyn FnMut(u64),
    in_scratch: impl Fn(io::Error) -> Error,
) -> Result<(Table, IdIndex), Error> {
    let (condition, fields) = (condition(recipe, survey)?, &survey.fields);
    let matches = |row: Row, columns: &[usize]| {
        let Some(condition) = &condition else { return true };
        condition.holds(&mut |operand, test| {
            let own = columns.iter().position(|&column| column == operand.column);
            let (cell, mut text) = (own.and_then(|own| row.clone().get(own)), String::new());
            test.passes(operand, cell.and_then(|cell| fields[operand.column].cast(cell, &mut text)))
        })
    };
    let merged = runs.merge_where(
        matches,
        layout,
        |column, cell, text| fields[column].cast(cell, text),
        advance,
    );
    let (table, ids) = merged.map_err(in_scratch)?;
    let counts = &mut survey.counts;
    survey.filtered_out = counts.points - table.len() as u64;
    if table.len() == 0 {
        return Err(Error::Recipe(
            "--filter matches no row, so there is nothing to map. Widen it".to_owned(),
        ));
    }
    if survey.filtered_out > 0 {
        (counts.points, counts.bounds) = (table.len() as u64, bounds(&table));
    }
    Ok((table, ids))
}

fn bounds(table: &Table) -> Bounds {
    let (mut least, mut most) = ([u32::MAX; 2], [0; 2]);
    for at in table.keys.iter().map(|key| key.position()) {
        (least, most) =
            ([least[0].min(at.x), least[1].min(at.y)], [most[0].max(at.x), most[1].max(at.y)]);
    }
    let mut bounds = Bounds::EMPTY;
    bounds.add(LonLat::from_world(least[0].into(), least[1].into()));
    bounds.add(LonLat::from_world(f64::from(most[0]) + 1.0, f64::from(most[1]) + 1.0));
    bounds
}
