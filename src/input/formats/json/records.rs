//! Plain JSON objects as the rows of a table, whose columns are found in the first of them.

use std::borrow::Cow;

use foldhash::HashMap;

use super::members::{self, Flat, Members};
use crate::input::batch::Batch;
use crate::input::columns::Header;
use crate::input::tabular::{Cell, PREVIEW_ROWS, Tabular};
use crate::input::{Fault, Options, Place, limits};
use crate::table::Value;

pub struct Records {
    pub table: Tabular,
    /// The names of the columns that are not attributes, with their places in the table.
    position: Vec<(String, usize)>,
}

impl Records {
    pub fn new<'a>(
        objects: impl Iterator<Item = Result<Members<'a>, Fault>>,
        options: &Options,
    ) -> Result<Self, Fault> {
        let (mut names, mut places, mut rows) = (Vec::new(), HashMap::default(), Vec::new());
        for object in objects.take(PREVIEW_ROWS) {
            let mut row = Vec::new();
            for (name, value) in flatten(&object?)? {
                let place = *places.entry(name.to_string()).or_insert_with(|| {
                    names.push(name.to_string());
                    names.len() - 1
                });
                if place == limits::COLUMNS {
                    return Err(Fault::too_many_columns());
                }
                row.resize(row.len().max(place + 1), String::new());
                row[place] = members::text(value)?.into_owned();
            }
            rows.push(row);
        }
        let table = Tabular::new(Header { names, repeats: Vec::new() }, &rows, options)?;
        let position = (0..table.names.len())
            .filter(|&i| !table.is_attribute(i))
            .map(|i| (table.names[i].clone(), i));
        Ok(Self { position: position.collect(), table })
    }

    pub fn add(
        &self,
        object: &Members,
        place: impl Fn() -> Place,
        batch: &mut Batch,
    ) -> Result<(), Fault> {
        let cells = flatten(object).map_err(|fault| fault.at(place()))?;
        let column =
            |name: &str| self.position.iter().find(|known| known.0 == name).map(|known| known.1);
        let texts = cells
            .iter()
            .filter_map(|(name, value)| Some((column(name)?, members::text(value).ok()?)));
        let texts: Vec<(usize, Cow<str>)> = texts.collect();
        let cell = |i| {
            texts
                .iter()
                .find(|text| text.0 == i)
                .map_or(Cell::Empty, |text| Cell::Value(Value::Text(&text.1)))
        };
        let location = batch.locate(self.table.locator(), cell);
        batch.row(location, place, |batch| {
            let mut attributes = cells.iter().filter(|(name, _)| column(name).is_none());
            attributes.try_for_each(|(name, value)| members::add(name, value, batch))
        })
    }
}

/// A feature's properties are its columns, as when it is read by its own geometry.
fn flatten<'a>(object: &Members<'a>) -> Result<Flat<'a>, Fault> {
    match object.get("properties").filter(|_| super::is_feature(object)) {
        Some(properties) => members::properties(properties),
        None => object.flatten(),
    }
}
