//! JSON objects as rows: each member is a cell, and a nested object flattens to dotted names.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::input::cell::{Cell, OwnedCell};
use crate::input::error::Fault;
use crate::input::record::Named;

/// A string that is borrowed from the input unless it has escapes.
#[derive(Deserialize)]
struct Str<'a>(#[serde(borrow)] Cow<'a, str>);

/// An object's members in order, with their values still as text so that no digit is lost.
#[derive(Clone)]
pub struct Members<'a>(pub Vec<(Cow<'a, str>, &'a RawValue)>);

impl<'a> Members<'a> {
    /// The value of a member, unless it is null.
    pub fn get(&self, name: &str) -> Option<&'a RawValue> {
        let mut named = self.0.iter().filter(|(key, _)| key.eq_ignore_ascii_case(name));
        named.find(|(_, value)| value.get() != "null").map(|member| member.1)
    }

    pub fn text(&self, name: &str) -> Option<Cow<'a, str>> {
        serde_json::from_str(self.get(name)?.get()).ok().map(|Str(text)| text)
    }

    pub fn of(value: &'a RawValue) -> Option<Self> {
        value.get().starts_with('{').then(|| serde_json::from_str(value.get()).ok())?
    }

    /// Whether the object is a feature, in GeoJSON or in Esri's JSON.
    pub fn is_feature(&self) -> bool {
        let has_own = |geometry: &RawValue| {
            self.get("properties").is_some()
                || (geometry.get().starts_with('{') && self.get("attributes").is_some())
        };
        self.text("type").is_some_and(|kind| kind.eq_ignore_ascii_case("Feature"))
            || self.get("geometry").is_some_and(has_own)
    }

    pub fn is_geometry(&self) -> bool {
        let kinds = ["Point", "LineString", "Polygon", "GeometryCollection"];
        self.text("type").is_some_and(|kind| kinds.contains(&kind.trim_start_matches("Multi")))
            && self.get("coordinates").or(self.get("geometries")).is_some()
    }

    /// The object's features, if it is a feature collection.
    pub fn features(&self) -> Option<Vec<&'a RawValue>> {
        let all: Vec<&RawValue> = serde_json::from_str(self.get("features")?.get()).ok()?;
        let is_collection = self.text("type").is_some_and(|kind| kind == "FeatureCollection");
        (is_collection || (!self.is_feature() && Self::of(all.first()?)?.is_feature()))
            .then_some(all)
    }
}

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::with_capacity(8)))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((Str(key), value)) = map.next_entry()? {
            self.0.push((key, value));
        }
        Ok(self)
    }
}

impl<'a> Members<'a> {
    /// Adds a cell for each member, and flattens every nested object that is not a geometry.
    /// The scanner has already bounded how deep objects can nest.
    pub fn flatten_into(
        &self,
        prefix: Option<&str>,
        cells: &mut Vec<Named<'a>>,
    ) -> Result<(), Fault> {
        for (key, value) in &self.0 {
            let key = if key.trim().len() == key.len() {
                key.clone()
            } else {
                key.trim().to_owned().into()
            };
            let name =
                prefix.map_or_else(|| key.clone(), |prefix| format!("{prefix}.{key}").into());
            let nested =
                value.get().starts_with('{').then(|| serde_json::from_str::<Self>(value.get()));
            match nested.transpose().map_err(|error| syntax(&error))? {
                Some(object) if !object.is_geometry() => object.flatten_into(Some(&name), cells)?,
                _ => cells.push((name, datum(value)?)),
            }
        }
        Ok(())
    }
}

/// Converts a JSON value to a cell. An array or an object is kept as its JSON text.
pub fn datum(value: &RawValue) -> Result<OwnedCell<'_>, Fault> {
    let json = value.get();
    Ok(OwnedCell::Cell(match json.as_bytes() {
        b"null" => Cell::Empty,
        b"true" | b"false" => Cell::Boolean(json == "true"),
        [b'"', ..] => match serde_json::from_str(json).map_err(|error| syntax(&error))? {
            Str(Cow::Borrowed(text)) => Cell::Text(text),
            Str(Cow::Owned(text)) => return Ok(OwnedCell::Text(text)),
        },
        [b'[' | b'{', ..] => return Ok(OwnedCell::Text(compact(json))),
        _ if json.contains(['.', 'e', 'E']) => {
            fast_float2::parse(json).map_or(Cell::Text(json), Cell::Float)
        }
        _ => json.parse().map_or(Cell::Text(json), Cell::Integer),
    }))
}

/// A parse error as a fault, without the parser's position, which counts from the record, not the file.
pub fn syntax(error: &serde_json::Error) -> Fault {
    let message = error.to_string();
    malformed(message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause))
}

pub fn malformed(cause: impl fmt::Display) -> Fault {
    Fault::malformed("JSON", cause)
}

/// Valid JSON without the white space between its tokens.
pub fn compact(json: &str) -> String {
    let (mut quoted, mut escaped) = (false, false);
    let keep = |&c: &char| {
        quoted ^= c == '"' && !escaped;
        escaped = quoted && c == '\\' && !escaped;
        quoted || !c.is_ascii_whitespace()
    };
    json.chars().filter(keep).collect()
}
