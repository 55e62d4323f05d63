//! What a style reads from one of its sources.

use serde_json::Value;

use crate::encode::mvt;

pub struct Needs {
    pub layers: Vec<String>,
    pub properties: Vec<String>,
    /// Whether features keep their ids.
    pub has_ids: bool,
}

impl Needs {
    pub fn of(style: &Value, source: &str) -> Self {
        let mut needs = Self { layers: Vec::new(), properties: Vec::new(), has_ids: false };
        let layers = style["layers"].as_array().into_iter().flatten();
        for layer in layers.filter(|layer| layer["source"] == source) {
            needs.layers.extend(layer["source-layer"].as_str().map(str::to_owned));
            needs.add_properties(layer);
        }
        needs
    }

    fn add_properties(&mut self, part: &Value) {
        match part {
            Value::Array(list) => match &list[..] {
                [operator, Value::String(name)] if operator == "get" || operator == "has" => {
                    self.properties.extend((!self.properties.contains(name)).then(|| name.clone()));
                }
                _ => list.iter().for_each(|part| self.add_properties(part)),
            },
            Value::Object(members) => members.values().for_each(|part| self.add_properties(part)),
            _ => {}
        }
    }

    pub fn has_layer(&self, name: &str) -> bool {
        self.layers.iter().any(|own| own == name)
    }

    /// A tile with nothing else in it, or `None` if it is damaged.
    pub fn cut(&self, tile: &[u8]) -> Option<Vec<u8>> {
        mvt::strip(&mvt::subset(tile, |name| self.has_layer(name))?, &self.properties, self.has_ids)
    }
}
