//! All that a layer knows of a map besides its points.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::grid::Zoom;
use crate::table::{Column, Roles};

/// The map-wide scales and options that a tile needs to agree with its neighbours. Each layer has an entry
/// under its name, and so does the thinning.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Plan(Map<String, Value>);

impl Plan {
    /// The entry called `name`. `None` if it is absent, or is not a `T`.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        T::deserialize(self.0.get(name)?).ok()
    }

    /// Whether the entry called `name` is either absent or a valid `T`.
    pub fn is_readable<T: DeserializeOwned>(&self, name: &str) -> bool {
        !self.has(name) || self.get::<T>(name).is_some()
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn remove(&mut self, name: &str) {
        self.0.shift_remove(name);
    }

    pub fn set(&mut self, name: &str, part: &impl Serialize) {
        self.0.insert(name.to_owned(), serde_json::to_value(part).unwrap_or_default());
    }

    /// The text that separates the categories of a point that has several.
    pub fn separator(&self) -> Option<&str> {
        self.0.get("shapes")?["separator"].as_str()
    }
}

#[derive(Clone, Copy)]
pub struct Schema<'a> {
    pub points: u64,
    pub min_zoom: Zoom,
    pub max_zoom: Zoom,
    /// The attributes, in the order that packed rows number them.
    pub columns: &'a [Column],
    pub roles: &'a Roles,
    /// The names of the aggregates, such as `mean_price`.
    pub aggregates: &'a [String],
    pub plan: &'a Plan,
}

impl Schema<'_> {
    pub fn zooms(&self) -> impl DoubleEndedIterator<Item = Zoom> + Clone + use<> {
        self.min_zoom.through(self.max_zoom)
    }

    /// The index in `columns`, and so in packed rows, of the column that has a role.
    pub fn column(&self, role: Option<&String>) -> Option<usize> {
        self.columns.iter().position(|column| Some(&column.name) == role)
    }
}
