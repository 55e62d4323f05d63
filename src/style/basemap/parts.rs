//! What the layers of both kinds of basemap are made of.

use serde_json::{Value, json};

use crate::advice::Tone;
use crate::fonts;

/// A filter for a `Point`, a `LineString` or a `Polygon`, which some clients report with `Multi` before it.
pub fn is_a(geometry: &str) -> Value {
    json!(["match", ["geometry-type"], [geometry, format!("Multi{geometry}")], true, false])
}

/// A layer of quiet labels, with no source yet.
pub fn names(tone: Tone, size: f64) -> Value {
    let ground = tone.ground();
    json!({
        "type": "symbol",
        "layout": {
            "text-field": ["get", "name"],
            "text-font": [fonts::WEIGHTS[3].0],
            "text-size": size,
            "text-max-width": 9,
            "text-padding": 10,
        },
        "paint": {
            "text-color": ground.text.mix(ground.land, 0.2),
            "text-halo-color": ground.land,
            "text-halo-width": 1.5,
        },
    })
}
