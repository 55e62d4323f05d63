//! A complete MapLibre style for one map type. Mapbox GL reads it too.

use serde_json::{Value, json};

use super::layer::{Marks, SOURCE};
use super::{Links, Options, areas, basemap, marks};
use crate::advice::MapType;
use crate::fonts::{self, Fonts};
use crate::grid::TILE_PIXELS;
use crate::store::{About, Manifest};
use crate::words::escape_markup;

pub fn style(
    about: &About,
    manifest: &Manifest,
    links: &Links,
    fonts: &Fonts,
    options: Options,
) -> Value {
    let Marks { layers, legend } = marks::draw(manifest, options);
    let source = source(about, manifest, links, &layers, options);
    // Marks that cover the land go under the borders, so that the reader can still tell where they are.
    let mut all = basemap::layers(options.tone).to_vec();
    let has_outlines =
        options.has_outlines && options.map_type != MapType::Areas && manifest.areas().is_some();
    let outlines = has_outlines.then(|| [areas::outlines(manifest, options.tone)]);
    let covers = matches!(options.map_type, MapType::Hexbin | MapType::Heatmap | MapType::Dots);
    let place = all.len() - 1;
    all.extend(outlines.iter().flatten().cloned());
    all.splice(if covers { place..place } else { all.len()..all.len() }, layers);
    let (centre, zoom) = manifest.camera();
    let mut style = json!({
        "version": 8,
        "name": about.name,
        "center": centre.rounded(),
        "zoom": zoom,
        "metadata": {
            "stipple:type": options.map_type.name(),
            "stipple:tone": options.tone.name(),
            "stipple:colour": options.colour,
            "stipple:ramp": options.ramp.to_string(),
            "stipple:legend": legend,
        },
        "glyphs": links.glyphs(),
        "sources": { basemap::SOURCE: basemap::source(&links.root), SOURCE: source },
        "layers": all,
    });
    if let Some(layers) = outlines {
        let of_areas = Options { map_type: MapType::Areas, ..options };
        style["sources"][areas::OUTLINE_SOURCE] =
            self::source(about, manifest, links, &layers, of_areas);
    }
    if matches!(options.map_type, MapType::Shapes | MapType::Areas) {
        let face = json!([{ "url": format!("{}{}", links.root, fonts::EMBEDDED_PATH), "unicode-range": fonts.gaps }]);
        style["font-faces"] =
            fonts::WEIGHTS.iter().map(|(name, _)| (*name, face.clone())).collect();
    }
    style
}

/// The style source for the vector layers that `layers` draw, or for the raster. It has no `bounds`:
/// hexagons and kernels reach past the points, and would be cut off at a tile's edge.
pub(super) fn source(
    about: &About,
    manifest: &Manifest,
    links: &Links,
    layers: &[Value],
    options: Options,
) -> Value {
    let mut needed: Vec<&str> =
        layers.iter().filter_map(|layer| layer["source-layer"].as_str()).collect();
    needed.dedup();
    let mut source = match options.raster() {
        None => {
            json!({ "type": "vector", "tiles": [links.vector(&needed, options.granularity.hexagon)] })
        }
        raster => {
            json!({ "type": "raster", "tiles": [links.raster(raster, options.resolution)], "tileSize": TILE_PIXELS })
        }
    };
    source["minzoom"] = json!(manifest.min_zoom);
    source["maxzoom"] = json!(manifest.max_zoom);
    if let Some(credit) = &about.attribution {
        source["attribution"] = escape_markup(credit).into();
    }
    source
}
