//! A plain basemap of countries, lakes, states and larger places, which needs no other host.

use serde::Serialize;
use serde_json::{Value, json};

use super::data::Builtin;
use super::parts::{is_a, names};
use crate::advice::Tone;

/// The ids of the last layer of the ground, and of the layer of names.
pub(super) const LAKES: &str = "lakes";
pub(super) const NAMES: &str = "place_names";

/// The outlines are accurate only to a few kilometres, so they fade to plain land between these zooms.
pub const FADE: (u8, u8) = (6, 8);
/// From this zoom a town fills the view, so that its name at one point would mislead.
const NAMELESS_FROM: u8 = 13;

/// The `sources` of a style, with the basemap's alone.
pub fn sources(root: &str) -> Value {
    let source = |Builtin { source, file, credit, .. }| {
        let data = format!("{root}/assets/{file}");
        (
            source,
            json!({ "type": "geojson", "data": data, "maxzoom": FADE.1, "attribution": credit }),
        )
    };
    Builtin::ALL.into_iter().map(source).collect()
}

fn fade(from: impl Serialize, to: impl Serialize) -> Value {
    json!(["interpolate", ["linear"], ["zoom"], FADE.0, from, FADE.1, to])
}

/// Water and land, which lie under everything.
pub fn ground(tone: Tone) -> Vec<Value> {
    let ground = tone.ground();
    let water = fade(ground.water, ground.land);
    vec![
        json!({ "id": "water", "type": "background", "paint": { "background-color": water } }),
        json!({
            "id": "land", "type": "fill", "source": Builtin::COUNTRIES.source, "maxzoom": FADE.1,
            "paint": { "fill-color": ground.land, "fill-antialias": false },
        }),
        json!({
            "id": LAKES, "type": "fill", "source": Builtin::CONTEXT.source, "maxzoom": FADE.1,
            "filter": is_a("Polygon"), "paint": { "fill-color": water },
        }),
    ]
}

pub fn borders(tone: Tone) -> Vec<Value> {
    let paint = |opacity: f64| json!({ "line-color": tone.ground().border, "line-width": 0.6, "line-opacity": fade(opacity, 0) });
    let context = Builtin::CONTEXT.source;
    vec![
        json!({
            "id": "shores", "type": "line", "source": context, "minzoom": 2, "maxzoom": FADE.1,
            "filter": is_a("Polygon"), "paint": paint(0.6),
        }),
        json!({
            "id": "states", "type": "line", "source": context, "minzoom": 2, "maxzoom": FADE.1,
            "filter": is_a("LineString"), "paint": paint(0.7),
        }),
        json!({
            "id": "borders", "type": "line", "source": Builtin::COUNTRIES.source, "maxzoom": FADE.1,
            "paint": paint(1.0),
        }),
    ]
}

pub fn place_names(tone: Tone) -> Vec<Value> {
    let mut layer = names(tone, 11.0);
    layer["id"] = json!(NAMES);
    layer["source"] = json!(Builtin::CONTEXT.source);
    layer["minzoom"] = json!(2);
    layer["maxzoom"] = json!(NAMELESS_FROM);
    layer["filter"] = json!(["<=", ["number", ["get", "zoom"], NAMELESS_FROM], ["zoom"]]);
    vec![layer]
}
