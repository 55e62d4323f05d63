//! Recomputes the columns' ranges over the rows that `--filter` keeps. The survey's ranges cover the whole
//! input, and would leak the extremes of the rows that were left out.

use rayon::prelude::*;

use super::columns::ColumnChoices;
use crate::summary::{Extremes, Summary};
use crate::table::{Column, Partitions, Table, Value};
use crate::time;
use crate::work::Halt;

pub fn narrow(choices: &mut ColumnChoices, partitions: &Partitions) -> Result<(), Halt> {
    let columns: Vec<_> = choices.columns.iter().chain(&choices.extra_columns).collect();
    let found = partitions.summarise("ranges", |table| extremes(table, &columns))?;
    let columns = choices.columns.iter_mut().chain(&mut choices.extra_columns);
    for (column, Extremes(range)) in columns.zip(found) {
        match &mut column.times {
            Some(times) => times.range = range.unwrap_or_default(),
            None => column.range = range,
        }
    }
    Ok(())
}

/// Each column's least and greatest value, in the order that the table's rows number the columns.
fn extremes(table: &Table, columns: &[&Column]) -> Vec<Extremes> {
    let empty = || vec![Extremes::default(); columns.len()];
    let add_row = |mut all: Vec<Extremes>, index: usize| {
        for (column, value) in table.row(index) {
            number(columns[column], value).inspect(|&number| all[column].add(number));
        }
        all
    };
    (0..table.len()).into_par_iter().fold(empty, add_row).reduce(empty, |mut all, more| {
        all.merge(more);
        all
    })
}

/// A cell as a number, if its column is numeric or holds times. A time is in seconds.
fn number(column: &Column, value: Value) -> Option<f64> {
    match column.times {
        Some(times) => time::parse(&value.text(), times.order),
        None => value.number().filter(|_| column.kind.is_numeric()),
    }
}
