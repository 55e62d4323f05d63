//! Styles for QGIS. It converts few of MapLibre's expressions, and some of those wrongly, so each
//! class of feature gets a rule of its own, with a filter and constant paint.

mod definition;
mod features;
mod filter;
mod rules;
mod swatches;

pub use definition::layer_definition;
use serde_json::{Value, json};

use self::filter::Filter;
use self::rules::{Paint, Rule};
use super::layer::SOURCE;
use super::{Links, Resolved, maplibre};
use crate::fonts;

/// The style for a QGIS vector tile connection's style URL. It is a valid MapLibre style too.
pub fn style(map: &Resolved, links: &Links) -> Value {
    let layers: Vec<Value> = rules::of(map).iter().enumerate().map(layer).collect();
    json!({
        "version": 8,
        "name": map.name(),
        "metadata": { "stipple:legend": map.legend() },
        "glyphs": links.glyphs(),
        "sources": { SOURCE: maplibre::source(map, links, &layers) },
        "layers": layers,
    })
}

fn layer((number, rule): (usize, &Rule)) -> Value {
    // QGIS shows the id as the rule's name.
    let mut layer = json!({ "id": format!("{} ({})", rule.name, number + 1), "source": SOURCE, "source-layer": rule.layer });
    (layer["type"], layer["paint"]) = match &rule.paint {
        Paint::Circle { colour, opacity, radius } => (
            json!("circle"),
            // QGIS draws an outline whatever its width, and in black unless it is given a colour.
            json!({
                "circle-color": colour, "circle-opacity": opacity, "circle-radius": radius,
                "circle-stroke-color": colour, "circle-stroke-opacity": 0, "circle-stroke-width": 0,
            }),
        ),
        Paint::Fill { colour, opacity, outline } => (
            json!("fill"),
            json!({ "fill-color": colour, "fill-opacity": opacity, "fill-outline-color": outline }),
        ),
        Paint::Label { field, colour, halo, size, weight, .. } => {
            let font = fonts::WEIGHTS[*weight].0;
            layer["layout"] =
                json!({ "text-field": ["get", field], "text-size": size, "text-font": [font] });
            let paint =
                json!({ "text-color": colour, "text-halo-color": halo, "text-halo-width": 1 });
            (json!("symbol"), paint)
        }
    };
    if !rule.filter.is_empty() {
        layer["filter"] = Filter::All(rule.filter.clone()).to_maplibre();
    }
    if let Some(first) = rule.zooms.0 {
        layer["minzoom"] = json!(first);
    }
    // Older QGIS treats `maxzoom` as inclusive. The next zoom's rules are then drawn over this zoom's.
    if let Some(last) = rule.zooms.1 {
        layer["maxzoom"] = json!(last + 1);
    }
    layer
}
