//! Building blocks for the style layers of every map type.

use serde_json::{Value, json};

use super::legend::Legend;

/// The name of the style's source that has the map's own tiles.
pub const SOURCE: &str = "stipple";

/// The opacity of dots, bubbles and hexagons.
pub const OPACITY: f64 = 0.9;

/// A map type's style layers, and the legend that explains them.
pub struct Marks {
    pub layers: Vec<Value>,
    pub legend: Legend,
}

pub fn layer(kind: &str, name: &str, paint: &Value) -> Value {
    json!({ "id": name, "type": kind, "source": SOURCE, "source-layer": name, "paint": paint })
}

/// A `match` expression that maps the category in `input` to a text, such as a colour, or else to `other`.
pub fn match_category<'a>(
    input: Value,
    colours: impl Iterator<Item = (&'a str, String)>,
    other: Value,
) -> Value {
    let cases: Vec<Value> =
        colours.flat_map(|(name, colour)| [json!(name), json!(colour)]).collect();
    if cases.is_empty() {
        other
    } else {
        [vec![json!("match"), input], cases, vec![other]].concat().into()
    }
}

pub fn step(input: Value, first: Value, stops: impl Iterator<Item = (Value, Value)>) -> Value {
    let stops: Vec<Value> = stops.flat_map(<[Value; 2]>::from).collect();
    if stops.is_empty() {
        first
    } else {
        [vec![json!("step"), input, first], stops].concat().into()
    }
}

/// An expression that interpolates linearly between `stops`.
pub fn interpolate(input: Value, stops: impl Iterator<Item = (Value, Value)>) -> Value {
    let head = [json!("interpolate"), json!(["linear"]), input];
    head.into_iter().chain(stops.flat_map(<[Value; 2]>::from)).collect()
}
