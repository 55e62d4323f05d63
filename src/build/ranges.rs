//! Recomputes the columns' ranges over the rows that the table has. The survey's ranges cover the whole
//! input, and would leak the extremes of the rows that were left out.

use rayon::prelude::*;

use super::columns::ColumnChoices;
use crate::summary::{Extremes, Summary};
use crate::table::{Column, Partitions, Table};
use crate::work::Halt;

pub fn narrow(choices: &mut ColumnChoices, partitions: &Partitions) -> Result<(), Halt> {
    let columns: Vec<_> = choices.columns.iter().chain(&choices.extra_columns).collect();
    let found = partitions.summarise("ranges", |table| extremes(table, &columns))?;
    let columns = choices.columns.iter_mut().chain(&mut choices.extra_columns);
    for (column, (Extremes(numbers), Extremes(instants))) in columns.zip(found) {
        column.range = numbers;
        if let Some(times) = &mut column.times {
            times.range = instants.unwrap_or_default();
        }
    }
    Ok(())
}

/// The extremes of each column's numbers and of its times, in the order that the table's rows number the columns.
fn extremes(table: &Table, columns: &[&Column]) -> Vec<(Extremes, Extremes)> {
    let empty = || vec![Default::default(); columns.len()];
    let add_row = |mut all: Vec<(Extremes, Extremes)>, index: usize| {
        for (column, value) in table.row(index) {
            let Column { kind, times, .. } = columns[column];
            let (numbers, instants) = &mut all[column];
            value.number().filter(|_| kind.is_numeric()).inspect(|&number| numbers.add(number));
            times.and_then(|times| value.instant(times.format)).inspect(|&at| instants.add(at));
        }
        all
    };
    (0..table.len()).into_par_iter().fold(empty, add_row).reduce(empty, |mut all, more| {
        all.merge(more);
        all
    })
}
