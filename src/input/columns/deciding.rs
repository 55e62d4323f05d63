//! Settles every column's type, once all of its cells have been seen.

use super::field::Field;
use super::forcing::impose;
use super::names::find_column;
use super::time_names;
use super::typing::Evidence;
use crate::input::error::Fault;
use crate::input::number::Notation;
use crate::input::options::Options;
use crate::input::stated_type::StatedType;
use crate::time::{Claim, Reading};

/// `usual` is the notation for numbers that fit both. The files declare `epoch_columns` to hold times.
pub fn decide(
    names: Vec<String>,
    evidence: Vec<Evidence>,
    usual: Notation,
    epoch_columns: &[&String],
    options: &Options,
) -> Result<Vec<Field>, Fault> {
    let find = |flag, name: &str| find_column(names.iter().map(String::as_str), flag, name);
    let stated = options.types.iter().map(|(name, &kind)| Ok((find("[types]", name)?, kind)));
    let stated: Vec<(usize, StatedType)> = stated.collect::<Result<_, Fault>>()?;
    // A wrong name in `--time` is reported with those of the other roles.
    let timeline = options.time.as_deref().and_then(|name| find("--time", name).ok());
    let mut orders = evidence.iter().filter_map(Evidence::date_order);
    let sibling_order = orders.next().filter(|&first| orders.all(|other| other == first));

    let mut fields = Vec::new();
    for (number, (name, evidence)) in names.into_iter().zip(evidence).enumerate() {
        let own = stated.iter().find(|&&(column, _)| column == number).map(|&(_, kind)| kind);
        let claim = match own {
            _ if epoch_columns.contains(&&name) => Claim::Milliseconds,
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
        let mut field = evidence.decide(name, usual, reading);
        field.ambiguous &= options.decimal.is_none();
        own.map(|kind| impose(kind, &mut field)).transpose()?;
        fields.push(field);
    }
    Ok(fields)
}
