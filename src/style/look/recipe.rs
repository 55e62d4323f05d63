//! A look as the `[look]` table of a recipe, and as a store keeps it.

use serde::de::Error;
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value};

use super::keys::KEY_NAMES;
use super::texts::Look;
use crate::advice::Overrides;
use crate::store::Manifest;

/// The keys that a store keeps with the recipe's `[advice]`, where everything that gives advice finds them.
const OF_ADVICE: [&str; 3] = ["type", "tone", "colour"];

impl<'de> Deserialize<'de> for Look {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let table = Map::deserialize(from)?;
        if let Some(unknown) = table.keys().find(|name| !Self::is_key(name)) {
            return Err(Error::unknown_field(unknown, &KEY_NAMES));
        }
        let texts: Vec<_> = table.iter().map(|(name, value)| (&**name, text(value))).collect();
        Self::of_pairs(texts.iter().map(|(name, text)| (*name, &**text))).map_err(Error::custom)
    }
}

/// A TOML value as a query would give it: a list has commas, and a table colons too.
fn text(value: &Value) -> String {
    let parts: Vec<String> = match value {
        Value::String(text) => return text.clone(),
        Value::Array(items) => items.iter().map(text).collect(),
        Value::Object(table) => {
            table.iter().map(|(name, item)| format!("{name}:{}", text(item))).collect()
        }
        other => return other.to_string(),
    };
    parts.join(",")
}

impl Look {
    /// A map's default look, less the keys that are among its advice.
    pub fn stored(manifest: &Manifest) -> Self {
        let valid = |(name, text): (&String, &String)| Self::of_pairs([(&**name, &**text)]).ok();
        Self(manifest.look.iter().filter_map(valid).flat_map(|look| look.0).collect())
    }

    /// Makes this look the map's default.
    pub fn store_in(&self, manifest: &mut Manifest) {
        manifest.overrides = self.overriding(&manifest.overrides);
        let rest = self.pairs().filter(|(key, _)| !OF_ADVICE.contains(key));
        manifest.look = rest.map(|(key, text)| (key.to_owned(), text.to_owned())).collect();
    }

    /// A recipe's `[advice]`, with this look's type, tone and colour in place of its own.
    pub fn overriding(&self, advice: &Overrides) -> Overrides {
        Overrides {
            map_type: self.get("type").or(advice.map_type),
            tone: self.get("tone").or(advice.tone),
            colours: self.get("colour").into_iter().chain(advice.colours.iter().copied()).collect(),
        }
    }
}
