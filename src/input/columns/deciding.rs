//! Settles every column's type, once all of its cells have been seen.

use super::field::Field;
use super::forcing::impose;
use super::names::find_column;
use super::time_names;
use super::typing::Evidence;
use crate::input::error::Fault;
use crate::input::number::Notation;
use crate::input::options::Options;
use crate::input::record::{Declared, DeclaredType};
use crate::input::stated_type::StatedType;
use crate::table::{Column, ColumnType};
use crate::time::{Claim, Doubt, Reading};

/// `usual` is the notation for numbers that fit both.
pub fn decide(
    names: Vec<String>,
    evidence: Vec<Evidence>,
    usual: Notation,
    declared: &[&Declared],
    options: &Options,
) -> Result<Vec<Field>, Fault> {
    let find = |flag, name: &str| find_column(names.iter().map(String::as_str), flag, name);
    let stated = options.types.iter().map(|(name, &kind)| Ok((find("[types]", name)?, kind)));
    let stated: Vec<(usize, StatedType)> = stated.collect::<Result<_, Fault>>()?;
    // A wrong name in `--time` is reported with those of the other roles.
    let timeline = options.time.as_deref().and_then(|name| find("--time", name).ok());
    let key = options.key.as_deref().and_then(|name| find("--key", name).ok());
    let mut orders = evidence.iter().filter_map(Evidence::date_order);
    let sibling_order = orders.next().filter(|&first| orders.all(|other| other == first));

    let mut fields = Vec::new();
    for (number, (name, evidence)) in names.into_iter().zip(evidence).enumerate() {
        if let Some(expected) = options.expected.get(&name) {
            fields.push(as_expected(evidence, &expected.column));
            continue;
        }
        let declared = declared.iter().find(|own| own.name == name).map(|own| own.kind);
        let own = stated.iter().find(|&&(column, _)| column == number).map(|&(_, kind)| kind);
        let claim = match own {
            _ if declared == Some(DeclaredType::Milliseconds) => Claim::Milliseconds,
            _ if own == Some(StatedType::Time) || timeline == Some(number) => Claim::Stated,
            Some(_) => Claim::None,
            None => time_names::claim(&name),
        };
        let reading = Reading {
            claim,
            order: options.date_order,
            sibling_order,
            zone: options.time_zone.unwrap_or_default(),
        };
        let cells = evidence.filled();
        let mut field = evidence.decide(name, usual, reading);
        // As numbers, `1.10` and `1.1` would be one key, and `NA` none.
        let is_plain = field.column.kind == ColumnType::Integer && field.column.unit.is_none();
        let is_text_key = key == Some(number) && !(is_plain && field.filled == cells);
        match declared {
            _ if own.is_some_and(|own| own.forced().is_some()) => {}
            _ if is_text_key => keep_as_text(&mut field, cells),
            Some(DeclaredType::Exactly(ColumnType::String)) => keep_as_text(&mut field, cells),
            Some(DeclaredType::Exactly(kind)) if cells == 0 => field.column.kind = kind,
            _ => {}
        }
        field.ambiguous &= options.decimal.is_none();
        own.map(|kind| impose(kind, &mut field)).transpose()?;
        fields.push(field);
    }
    Ok(fields)
}

/// Makes a field of text, whatever its `cells` look like.
fn keep_as_text(field: &mut Field, cells: u64) {
    field.column =
        Column { kind: ColumnType::String, unit: None, range: None, ..field.column.clone() };
    field.filled = cells;
    field.ambiguous = false;
    field.misfits = None;
}

/// The field of a store's `column`, whose cells were given its type as they were read.
fn as_expected(evidence: Evidence, column: &Column) -> Field {
    let reading = column.times.map(|times| Reading::like(times.format)).unwrap_or_default();
    let mut field = evidence.decide(column.name.clone(), Notation::Point, reading);
    let new_times = if field.filled == 0 { column.times } else { field.column.times };
    let times = column.times.map(|times| times.joined_by(new_times));
    field.column = Column { times, range: field.column.range, ..column.clone() };
    field.time_doubts.retain(|doubt| times.is_some() && matches!(doubt, Doubt::Strays { .. }));
    Field { ambiguous: false, misfits: None, ..field }
}
