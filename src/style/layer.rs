//! Building blocks for the style layers of every map type.

use serde_json::{Value, json};

/// The name of the style's source that has the map's own tiles.
pub const SOURCE: &str = "stipple";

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

/// A number, with no fraction if it is whole.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { json!(value as i64) } else { json!(value) }
}
