//! The complete style: the basemap, the marks, their sources, and the legend.

use serde_json::{Value, json};

use super::{areas, marks};
use crate::advice::MapType;
use crate::fonts::{self, Fonts};
use crate::grid::TILE_PIXELS;
use crate::style::basemap::plain;
use crate::style::layer::SOURCE;
use crate::style::links::Links;
use crate::style::resolve::Resolved;
use crate::words::escape_markup;

/// OpenLayers draws labels with web fonts, and would ask a public CDN for them. This sheet names the reader's own.
const OPENLAYERS_FONTS: &str = "data:text/css,@font-face{font-family:Inter;src:local(Inter),local(Segoe UI),\
                                local(Helvetica Neue),local(Roboto),local(Arial),local(DejaVu Sans)}";

pub fn style(map: &Resolved, links: &Links, fonts: &Fonts) -> Value {
    let options = &map.options;
    let layers = marks::layers(map);
    let source = source(map, links, &layers);
    let has_outlines = options.has_outlines
        && options.map_type != MapType::Areas
        && map.manifest.areas().is_some();
    let outlines = has_outlines.then(|| [areas::outlines(map)]);
    let mut borders = plain::borders(options.tone);
    borders.extend(outlines.iter().flatten().cloned());
    let (ground, names) = (plain::ground(options.tone), plain::place_names(options.tone));
    // Marks that cover the land go under the borders, so that the reader can still tell where they are.
    // Marks with labels of their own go over the names of places, which then give way.
    let all = match options.map_type {
        MapType::Hexbin | MapType::Heatmap | MapType::Dots => [ground, layers, borders, names],
        MapType::Scatter => [ground, borders, layers, names],
        MapType::Bubble | MapType::Shapes | MapType::Areas => [ground, borders, names, layers],
    };
    let (centre, zoom) = map.camera();
    let mut style = json!({
        "version": 8,
        "name": map.name(),
        "center": centre.rounded(),
        "zoom": zoom,
        "metadata": {
            "stipple:type": options.map_type.name(),
            "stipple:tone": options.tone.name(),
            "stipple:colour": options.colour,
            "stipple:ramp": options.ramp.to_string(),
            "stipple:field": map.colouring.field,
            "stipple:title": map.title,
            "stipple:subtitle": map.subtitle,
            "stipple:legend": map.legend(),
            "ol:webfonts": OPENLAYERS_FONTS,
        },
        "glyphs": links.glyphs(),
        "sources": plain::sources(&links.root),
        "layers": all.concat(),
    });
    style["sources"][SOURCE] = source;
    if let Some(layers) = outlines {
        style["sources"][areas::OUTLINE_SOURCE] =
            with_zooms(map, vector_source(map, links, &layers));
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
pub fn source(map: &Resolved, links: &Links, layers: &[Value]) -> Value {
    let options = &map.options;
    let links = links.with_look(&options.of_tiles());
    let source = match options.raster() {
        None => vector_source(map, &links, layers),
        raster => {
            json!({ "type": "raster", "tiles": [links.raster(raster, options.resolution)], "tileSize": TILE_PIXELS })
        }
    };
    with_zooms(map, source)
}

fn vector_source(map: &Resolved, links: &Links, layers: &[Value]) -> Value {
    let mut needed: Vec<&str> =
        layers.iter().filter_map(|layer| layer["source-layer"].as_str()).collect();
    needed.dedup();
    json!({ "type": "vector", "tiles": [links.vector(&needed, map.options.granularity.hexagon)] })
}

/// Adds the map's zooms and its credit to a source.
fn with_zooms(map: &Resolved, mut source: Value) -> Value {
    source["minzoom"] = json!(map.manifest.min_zoom);
    source["maxzoom"] = json!(map.manifest.max_zoom);
    if let Some(credit) = &map.about.attribution {
        source["attribution"] = escape_markup(credit).into();
    }
    source
}
