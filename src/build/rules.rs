//! What a store keeps of its recipe, so that an update can treat new rows as the build would have.
//!
//! The manifest has the rest. No path, query or password is kept, and no name of a column that was left
//! out, unless the filter tests it.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::columns::ColumnChoices;
use super::error::Error;
use super::recipe::Recipe;
use super::sort;
use crate::input::{Notation, Survey, address};
use crate::layers::areas;
use crate::paths::without_compression;
use crate::store::{Fault, Store};
use crate::table::Column;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Rules {
    pub filter: Option<String>,
    /// The columns that the filter tests and the store lacks.
    pub filter_columns: Vec<Column>,
    /// Whether `--include` or `--exclude` chose the columns.
    pub drops_columns: bool,
    pub skip_zero: bool,
    pub precompute_tiles: Option<usize>,
    /// The flags that shaped the map with data that the store lacks, and so rule out an update.
    pub unstored: Vec<String>,
    pub form: InputForm,
}

/// How the input was written. Files of changes are likely to be written alike.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct InputForm {
    /// The extension of the first file, unless it had none.
    ending: Option<String>,
    /// The recipe's keys for reading it.
    reading: Option<Value>,
    /// The columns that positions came from.
    pub position: Vec<String>,
    /// The columns whose numbers had a decimal comma.
    pub comma_columns: Vec<String>,
}

impl Rules {
    pub fn of_build(
        recipe: &Recipe,
        survey: &Survey,
        choices: &ColumnChoices,
    ) -> Result<Self, Error> {
        let ColumnChoices { layout, roles, .. } = choices;
        let condition = sort::condition(recipe, survey)?;
        let is_stored = |number: &usize| layout.attributes.contains(number);
        let is_tested = |number: &usize| condition.as_ref().is_some_and(|own| own.tests(*number));
        let numbers = || 0..survey.fields.len();
        let without_range = |number: usize| {
            let mut column = Column { range: None, ..survey.fields[number].column.clone() };
            column.times.iter_mut().for_each(|times| times.range = [0.0; 2]);
            column
        };
        let has_areas = recipe.chosen_layers().iter().any(|layer| layer.name() == areas::NAME);
        let unstored = [
            ("--priority", layout.priority.is_some() && roles.priority.is_none()),
            ("--region", layout.region.is_some() && roles.region.is_none()),
            ("--areas", recipe.areas.is_some() && !has_areas),
        ];
        let kept =
            numbers().filter(|own| is_stored(own) || is_tested(own)).map(|own| &survey.fields[own]);
        let with_commas =
            kept.filter(|own| own.notation == Notation::Comma && own.column.kind.is_numeric());
        let first = survey.files.first();
        Ok(Self {
            filter: recipe.filter.clone().filter(|_| condition.is_some()),
            filter_columns: numbers()
                .filter(|own| is_tested(own) && !is_stored(own))
                .map(without_range)
                .collect(),
            drops_columns: recipe.include.is_some() || recipe.exclude.is_some(),
            skip_zero: recipe.skip_zero == Some(true),
            precompute_tiles: Some(recipe.density.precompute_tiles),
            unstored: unstored.iter().filter(|own| own.1).map(|own| own.0.to_owned()).collect(),
            form: InputForm {
                ending: first.and_then(|file| ending(file.path.as_ref())),
                reading: Some(reading_keys(recipe)),
                position: first.map(|file| file.position.clone()).unwrap_or_default(),
                comma_columns: with_commas.map(|field| field.name().to_owned()).collect(),
            },
        })
    }

    /// A store's rules, or `None` if it is from a release that kept none and may have had some.
    pub fn of_store(store: &Store) -> Result<Option<Self>, Fault> {
        let Some(origin) = &store.origin else { return Ok(None) };
        let Some(json) = &origin.rules else {
            return Ok(origin.default_options.then(Self::default));
        };
        Self::deserialize(json).map(Some).map_err(|_| Fault::damaged("what it keeps of its recipe"))
    }

    pub fn to_json(&self) -> Value {
        json!(self)
    }
}

impl InputForm {
    /// Whether a file of this name, as messages give it, may be written as the input was.
    pub fn suits(&self, name: &str) -> bool {
        self.ending.as_ref().zip(ending(name.as_ref())).is_none_or(|(own, other)| *own == other)
    }

    /// A recipe with only the keys that the input was read with.
    pub fn recipe(&self) -> Result<Recipe, Fault> {
        let recipe = self.reading.as_ref().map(Recipe::deserialize).transpose();
        recipe
            .map(Option::unwrap_or_default)
            .map_err(|_| Fault::damaged("what it keeps of its recipe"))
    }
}

fn ending(name: &Path) -> Option<String> {
    if address::is_postgres(name) {
        return Some("postgresql".to_owned());
    }
    Some(without_compression(name).extension()?.to_string_lossy().to_lowercase())
}

fn reading_keys(recipe: &Recipe) -> Value {
    let mut keys = json!({
        "lon": recipe.lon,
        "lat": recipe.lat,
        "geometry": recipe.geometry,
        "crs": recipe.crs.as_ref().map(|crs| &crs.given),
        "axis_order": recipe.axis_order.map(|order| order.to_string()),
        "input_layer": recipe.input_layer,
        "encoding": recipe.encoding.map(crate::input::Encoding::name),
        "delimiter": recipe.delimiter.map(crate::input::Delimiter::character),
        "no_header": recipe.no_header,
    });
    keys.as_object_mut().into_iter().for_each(|keys| keys.retain(|_, value| !value.is_null()));
    keys
}
