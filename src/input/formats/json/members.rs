//! JSON objects as rows: each member is a cell, and a nested object flattens to dotted names.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{malformed, syntax};
use crate::input::Fault;
use crate::input::batch::Batch;
use crate::table::Value;

/// A string that is borrowed from the input unless it has escapes.
#[derive(Deserialize)]
struct Str<'a>(#[serde(borrow)] Cow<'a, str>);

/// An object's members in order, with their values still as text so that no digit is lost.
#[derive(Clone)]
pub struct Members<'a>(Vec<(Cow<'a, str>, &'a RawValue)>);

impl<'a> Members<'a> {
    /// The value of a member, unless it is null.
    pub fn get(&self, name: &str) -> Option<&'a RawValue> {
        self.0
            .iter()
            .find(|(key, value)| key.eq_ignore_ascii_case(name) && value.get() != "null")
            .map(|member| member.1)
    }

    pub fn text(&self, name: &str) -> Option<Cow<'a, str>> {
        serde_json::from_str(self.get(name)?.get()).ok().map(|Str(text)| text)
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

/// Cells by their dotted names.
pub type Flat<'a> = Vec<(Cow<'a, str>, &'a RawValue)>;

impl<'a> Members<'a> {
    /// Opens every nested object that is not a geometry.
    pub fn flatten(&self) -> Result<Flat<'a>, Fault> {
        let mut cells = Vec::with_capacity(self.0.len());
        self.flatten_into(None, &mut cells)?;
        Ok(cells)
    }

    /// The splitter has already bounded how deep objects can nest.
    fn flatten_into(&self, prefix: Option<&str>, cells: &mut Flat<'a>) -> Result<(), Fault> {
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
                Some(object) if !super::is_geometry(&object) => {
                    object.flatten_into(Some(&name), cells)?;
                }
                _ => cells.push((name, value)),
            }
        }
        Ok(())
    }
}

pub fn properties(object: &RawValue) -> Result<Flat<'_>, Fault> {
    if object.get() == "[]" {
        return Ok(Vec::new()); // How PHP writes an empty object.
    }
    serde_json::from_str::<Members>(object.get())
        .map_err(|_| malformed("`properties` is not an object"))?
        .flatten()
}

/// A value as a cell of text would have it.
pub fn text(value: &RawValue) -> Result<Cow<'_, str>, Fault> {
    match value.get() {
        "null" => Ok("".into()),
        json if json.starts_with('"') => {
            serde_json::from_str(json).map(|Str(text)| text).map_err(|error| syntax(&error))
        }
        json => Ok(json.into()),
    }
}

/// Adds one value to the row being read. An array or an object is kept as its JSON text.
pub fn add(name: &str, value: &RawValue, batch: &mut Batch) -> Result<(), Fault> {
    let json = value.get();
    let column = batch.column(name)?;
    match json.as_bytes() {
        b"null" => {}
        b"true" | b"false" => batch.cell(column, Value::Boolean(json == "true")),
        [b'"', ..] => batch.cell(column, Value::Text(&text(value)?)),
        [b'[' | b'{', ..] => batch.cell(column, Value::Text(&compact(json))),
        _ if json.contains(['.', 'e', 'E']) => {
            batch.cell(column, fast_float2::parse(json).map_or(Value::Text(json), Value::Float));
        }
        _ => batch.cell(column, json.parse().map_or(Value::Text(json), Value::Integer)),
    }
    Ok(())
}

/// Valid JSON without the white space between its tokens.
fn compact(json: &str) -> String {
    let (mut quoted, mut escaped) = (false, false);
    let keep = |&c: &char| {
        quoted ^= c == '"' && !escaped;
        escaped = quoted && c == '\\' && !escaped;
        quoted || !c.is_ascii_whitespace()
    };
    json.chars().filter(keep).collect()
}
