//! A plain basemap of country outlines, which needs no other host.

use serde::Serialize;
use serde_json::{Value, json};

use crate::advice::Tone;

/// The country outlines, as gzipped GeoJSON.
pub const OUTLINES: &[u8] = include_bytes!("world.geojson.gz");

pub const SOURCE: &str = "outlines";

/// The outlines are accurate only to a kilometre or two, so they fade to plain land between these zooms.
const FADE: (u8, u8) = (6, 8);

pub fn source(root: &str) -> Value {
    json!({
        "type": "geojson",
        "data": format!("{root}/assets/world.geojson"),
        "maxzoom": FADE.1,
        "attribution": "Natural Earth",
    })
}

fn fade(from: impl Serialize, to: impl Serialize) -> Value {
    json!(["interpolate", ["linear"], ["zoom"], FADE.0, from, FADE.1, to])
}

/// The basemap's style layers: water, land and, last, borders.
pub fn layers(tone: Tone) -> [Value; 3] {
    let ground = tone.ground();
    [
        json!({
            "id": "water", "type": "background",
            "paint": { "background-color": fade(ground.water, ground.land) },
        }),
        json!({
            "id": "land", "type": "fill", "source": SOURCE, "maxzoom": FADE.1,
            "paint": { "fill-color": ground.land, "fill-antialias": false },
        }),
        json!({
            "id": "borders", "type": "line", "source": SOURCE, "maxzoom": FADE.1,
            "paint": { "line-color": ground.border, "line-width": 0.6, "line-opacity": fade(1, 0) },
        }),
    ]
}
