//! JSON objects as rows: each member is a cell, and a nested object flattens to dotted names.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{malformed, syntax};
use crate::input::batch::Batch;
use crate::input::{Fault, limits};
use crate::table::Value;

/// A string that is borrowed from the input unless it has escapes.
#[derive(Deserialize)]
struct Str<'a>(#[serde(borrow)] Cow<'a, str>);

/// An object's members in order, with their values still as text so that no digit is lost.
pub struct Members<'a>(Vec<(Cow<'a, str>, &'a RawValue)>);

impl<'a> Members<'a> {
    /// The value of a member, unless it is null.
    pub fn get(&self, name: &str) -> Option<&'a RawValue> {
        self.0
            .iter()
            .find(|(key, value)| key == name && value.get() != "null")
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

/// Adds every member of `object` to the row being read.
pub fn add_all(object: &RawValue, batch: &mut Batch) -> Result<(), Fault> {
    if object.get() == "[]" {
        return Ok(()); // How PHP writes an empty object.
    }
    let members: Members = serde_json::from_str(object.get())
        .map_err(|_| malformed("`properties` is not an object"))?;
    members.0.iter().try_for_each(|(name, value)| add(name, value, 0, batch))
}

/// Adds one value, `depth` objects deep. An array is kept as its JSON text.
pub fn add(name: &str, value: &RawValue, depth: usize, batch: &mut Batch) -> Result<(), Fault> {
    let json = value.get();
    if json.starts_with('{') {
        if depth == limits::NESTING {
            return Err(Fault::too_deep());
        }
        let Members(members) = serde_json::from_str(json).map_err(|error| syntax(&error))?;
        return (members.iter())
            .try_for_each(|(key, value)| add(&format!("{name}.{key}"), value, depth + 1, batch));
    }
    let column = batch.column(name)?;
    match json.as_bytes() {
        b"null" => {}
        b"true" | b"false" => batch.cell(column, Value::Boolean(json == "true")),
        [b'"', ..] => {
            let Str(text) = serde_json::from_str(json).map_err(|error| syntax(&error))?;
            batch.cell(column, Value::Text(&text));
        }
        [b'[', ..] => batch.cell(column, Value::Text(&compact(json))),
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
