//! The style layers of each map type.

use serde_json::{Value, json};

use super::{areas, hexagons, scatter, shapes};
use crate::advice::MapType;
use crate::style::layer::SOURCE;
use crate::style::resolve::Resolved;

pub fn layers(map: &Resolved) -> Vec<Value> {
    match map.options.map_type {
        MapType::Scatter => vec![scatter::circles(map)],
        MapType::Bubble => hexagons::bubbles(map).into(),
        MapType::Hexbin => vec![hexagons::fills(map)],
        MapType::Shapes => shapes::layers(map).into(),
        MapType::Areas => areas::layers(map).into(),
        MapType::Heatmap | MapType::Dots => vec![raster(map)],
    }
}

fn raster(map: &Resolved) -> Value {
    let map_type = map.options.map_type;
    let paint = json!({ "raster-opacity": map.opacity(1.0) });
    let mut layer =
        json!({ "id": map_type.needs(), "type": "raster", "source": SOURCE, "paint": paint });
    if map_type == MapType::Dots {
        // Dots at two zooms do not line up, so a cross-fade between them would only blur.
        layer["paint"]["raster-fade-duration"] = json!(0);
    }
    layer
}
