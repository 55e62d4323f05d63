//! A complete MapLibre style for one map type. Mapbox GL reads it too.

use serde_json::{Value, json};

use super::{MapType, Ramp, Tone, basemap, marks};
use crate::grid::TILE_PIXELS;
use crate::store::{About, Manifest};
use crate::words::escape_markup;

pub(super) const SOURCE: &str = "stipple";

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub map_type: MapType,
    pub tone: Tone,
    pub ramp: Ramp,
}

/// Absolute URLs with no closing slash.
pub struct Links {
    /// The server's own.
    pub root: String,
    /// The map's, with its build.
    pub map: String,
}

pub fn style(about: &About, manifest: &Manifest, links: &Links, options: Options) -> Value {
    let marks::Marks { layers, legend } = marks::draw(manifest, options);
    // No bounds: hexagons and kernels reach past the points, and would be cut off at a tile's edge.
    let mut needed: Vec<&str> =
        layers.iter().filter_map(|layer| layer["source-layer"].as_str()).collect();
    needed.dedup();
    let mut source = match needed.first().map(|_| needed.join(",")) {
        Some(names) => {
            json!({ "type": "vector", "tiles": [format!("{}/{names}/{{z}}/{{x}}/{{y}}.mvt", links.map)] })
        }
        None => json!({
            "type": "raster",
            "tiles": [format!("{}/{}/{{z}}/{{x}}/{{y}}.png", links.map, options.ramp)],
            "tileSize": TILE_PIXELS,
        }),
    };
    source["minzoom"] = json!(manifest.min_zoom);
    source["maxzoom"] = json!(manifest.max_zoom);
    if let Some(credit) = &about.attribution {
        source["attribution"] = escape_markup(credit).into();
    }
    let (centre, zoom) = manifest.camera();
    json!({
        "version": 8,
        "name": about.name,
        "center": centre.rounded(),
        "zoom": zoom,
        "metadata": {
            "stipple:type": options.map_type.name(),
            "stipple:tone": options.tone.name(),
            "stipple:legend": legend,
        },
        "glyphs": format!("{}/fonts/{{fontstack}}/{{range}}.pbf", links.root),
        "sources": { basemap::SOURCE: basemap::source(&links.root), SOURCE: source },
        "layers": basemap::layers(options.tone).into_iter().chain(layers).collect::<Vec<_>>(),
    })
}
