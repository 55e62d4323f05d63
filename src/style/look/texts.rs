//! A look's keys with their texts.

use std::collections::BTreeMap;
use std::str::FromStr;

use super::keys::Key;

/// A key whose value is wrong, or does not fit the map or the other keys.
#[derive(Clone, Debug, thiserror::Error)]
#[error("`{key}` is not valid: {why}")]
pub struct Refusal {
    pub key: &'static str,
    pub why: String,
    /// Whether another map type would take the key.
    pub is_of_type: bool,
}

impl Refusal {
    pub fn new(key: &'static str, why: impl Into<String>) -> Self {
        Self { key, why: why.into(), is_of_type: false }
    }

    pub fn of_type(key: &'static str, why: impl Into<String>) -> Self {
        Self { is_of_type: true, ..Self::new(key, why) }
    }

    /// The message for a command, in which the key is a flag.
    pub fn of_flag(&self) -> String {
        format!("--{} is not valid: {}", self.key.replace('_', "-"), self.why)
    }
}

/// Each text has passed its key's check. An empty one takes away the map's default for that key.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Look(pub(super) BTreeMap<&'static str, String>);

impl Look {
    /// The keys that say what the marks' colours stand for.
    pub const VARIABLE: [&str; 4] = ["by", "per", "versus", "change"];
    /// The keys that can change a tile.
    pub const OF_TILES: [&str; 8] =
        ["by", "per", "versus", "change", "breaks", "colours", "mark_size", "expand"];

    /// Takes the pairs whose names are keys, and passes over the others. Of a repeated key, the last counts.
    pub fn of_pairs<'a>(
        pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, Refusal> {
        let known = pairs.into_iter().filter_map(|(name, text)| Some((Key::called(name)?, text)));
        let last: BTreeMap<_, _> = known.map(|(key, text)| (key.name, (key, text))).collect();
        let checked = |(name, (key, text)): (_, (&Key, &str))| {
            let verdict = if text.is_empty() { Ok(()) } else { (key.check)(text) };
            verdict.map(|()| (name, text.to_owned())).map_err(|why| Refusal::new(name, why))
        };
        last.into_iter().map(checked).collect::<Result<_, _>>().map(Self)
    }

    pub fn is_key(name: &str) -> bool {
        Key::called(name).is_some()
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.0.iter().map(|(&name, text)| (name, &**text))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether bubbles are to have their expansion zooms.
    pub fn expands(&self) -> bool {
        self.get("expand") == Some(true)
    }

    /// A key's text, even if it is empty.
    pub fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    /// A key's value, unless it is absent or blank.
    pub fn get<T: FromStr>(&self, key: &str) -> Option<T> {
        self.text(key).filter(|text| !text.trim().is_empty())?.parse().ok()
    }

    pub fn has(&self, key: &str) -> bool {
        self.get::<String>(key).is_some()
    }

    /// This look with one more key, whose text must be valid.
    pub fn with(mut self, key: &'static str, text: impl Into<String>) -> Self {
        self.0.insert(key, text.into());
        self
    }

    pub fn without(mut self, keys: &[&str]) -> Self {
        self.0.retain(|key, _| !keys.contains(key));
        self
    }

    pub fn only(&self, keys: &[&str]) -> Self {
        let kept = self.pairs().filter(|(key, _)| keys.contains(key) && self.has(key));
        Self(kept.map(|(key, text)| (key, text.to_owned())).collect())
    }

    /// This look, with the keys of `defaults` that it does not have.
    pub fn over(&self, defaults: &Self) -> Self {
        Self(defaults.0.clone().into_iter().chain(self.0.clone()).collect())
    }
}
