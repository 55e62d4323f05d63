//! Shaded areas with their labels, and their outlines alone.

use serde_json::{Value, json};

use super::paint;
use crate::fonts;
use crate::layers::{Figure, areas};
use crate::style::by::By;
use crate::style::layer::layer;
use crate::style::resolve::{Resolved, area_unit};

/// The name of the style source for area outlines drawn with another map type.
pub const OUTLINE_SOURCE: &str = "stipple_areas";

pub fn layers(map: &Resolved) -> [Value; 3] {
    let ground = map.options.tone.ground();
    let colour = paint::colour(map, |colour| colour);
    let fill = layer(
        "fill",
        areas::NAME,
        &json!({ "fill-color": colour, "fill-opacity": paint::opacity(map) }),
    );

    let width = if is_crowded(map) { 0.3 } else { 0.8 };
    let line = json!(["case", ["==", ["get", "point_count"], 0], ground.border, ground.land]);
    let mut edges = layer("line", areas::NAME, &json!({ "line-color": line, "line-width": width }));
    edges["id"] = json!("area_edges");

    let paint = json!({
        "text-color": paint::colour_as_seen(map, |fill| map.ink_on(fill)),
        "text-halo-color": paint::colour_as_seen(map, |fill| map.halo_on(fill)),
        "text-halo-width": 1.2,
    });
    let mut labels = layer("symbol", areas::LABEL_LAYER, &paint);
    let text = match map.manifest.areas().and_then(|plan| plan.label) {
        Some(name) if map.options.by.measure().is_some() => {
            json!(["concat", ["get", Figure::unlike(&name)], "\n", value_text(map)])
        }
        Some(name) => json!(["concat", ["get", name], "\n", value_text(map)]),
        None => value_text(map),
    };
    labels["minzoom"] = json!(map.first_labelled());
    labels["layout"] = json!({
        "text-field": text,
        "text-font": [fonts::WEIGHTS[4].0],
        "text-size": paint::sized(map, 10),
        "text-max-width": 8,
        "text-padding": 4,
        "symbol-sort-key": ["-", ["get", "point_count"]],
    });
    [fill, edges, labels]
}

/// An expression for the value that colours an area, as its legend writes values.
fn value_text(map: &Resolved) -> Value {
    let field = match map.options.by {
        By::Points => {
            let density = json!(["*", area_unit(&map.manifest).0, ["get", "density"]]);
            let with = |digits: u8| json!(["number-format", density, { "locale": "en", "max-fraction-digits": digits }]);
            let whole = json!(["number-format", ["round", density], { "locale": "en" }]);
            return json!(["step", density, with(4), 0.1, with(2), 10, with(1), 100, whole]);
        }
        By::Category => "top_category",
        By::Variable(_) => Figure::LABEL,
    };
    json!(["to-string", ["get", field]])
}

fn is_crowded(map: &Resolved) -> bool {
    map.first_labelled() > map.manifest.camera().1
}

pub fn outlines(map: &Resolved) -> Value {
    let ground = map.options.tone.ground();
    let (width, opacity) = if is_crowded(map) { (0.5, 0.18) } else { (0.8, 0.32) };
    json!({
        "id": "area_outlines", "type": "line", "source": OUTLINE_SOURCE, "source-layer": areas::NAME,
        "paint": { "line-color": ground.text.mix(ground.land, 0.2), "line-width": width, "line-opacity": opacity },
    })
}
