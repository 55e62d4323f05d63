//! Hexagons, and the bubbles that stand in them.

use serde_json::{Value, json};

use super::paint;
use crate::fonts;
use crate::layers::hexbins;
use crate::style::layer::{layer, step};
use crate::style::resolve::{Bubbles, Resolved};

pub fn fills(map: &Resolved) -> Value {
    let paint = json!({
        "fill-color": paint::colour(map, |colour| colour),
        "fill-opacity": paint::opacity(map),
        "fill-outline-color": map.options.tone.ground().land,
    });
    layer("fill", hexbins::NAME, &paint)
}

/// An expression whose value at each zoom is `at` of that zoom's bubbles.
fn by_zoom(map: &Resolved, at: impl Fn(Bubbles) -> Value) -> Value {
    let mut stops = Bubbles::each_zoom(&map.manifest).map(|own| (json!(own.zoom), at(own)));
    let (_, first) = stops.next().unwrap_or_default();
    step(json!(["zoom"]), first, stops)
}

/// The bubbles, and the count in each that has room for it.
pub fn bubbles(map: &Resolved) -> [Value; 2] {
    let count = json!(["get", "point_count"]);
    let radius = |Bubbles { unit, smallest, largest, .. }| {
        let least = json!(["step", count, smallest[0], 2, smallest[1]]);
        paint::sized(map, json!(["min", largest, ["max", least, ["*", unit, ["sqrt", count]]]]))
    };
    let land = map.options.tone.ground().land;
    let paint = json!({
        "circle-radius": by_zoom(map, radius),
        "circle-color": paint::colour(map, |colour| colour),
        "circle-opacity": paint::opacity(map),
        "circle-stroke-color": land,
        "circle-stroke-width": 0.6,
    });
    let circles = layer("circle", hexbins::BUBBLE_LAYER, &paint);

    let ink = paint::colour_as_seen(map, |mark| {
        if mark.contrast(land) >= 3.0 { land } else { map.ink_on(mark) }
    });
    let mut counts = layer("symbol", hexbins::BUBBLE_LAYER, &json!({ "text-color": ink }));
    let text = |own: Bubbles| {
        json!(["step", count, "", own.least_labelled(), ["get", "point_count_abbreviated"]])
    };
    counts["id"] = json!("bubble_counts");
    counts["layout"] = json!({
        "text-field": by_zoom(map, text),
        "text-font": [fonts::WEIGHTS[6].0],
        "text-size": paint::sized(map, 9.5),
        "text-padding": 0,
        "symbol-sort-key": ["-", count],
    });
    [circles, counts]
}
