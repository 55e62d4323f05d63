//! A style for a tileset that we know nothing about: each layer in a colour of its own.

use serde_json::{Value, json};

use super::basemap::plain;
use super::layer::SOURCE;
use super::resolve::Legend;
use super::{Links, palette, tilejson};
use crate::advice::Tone;
use crate::store::{Description, TileFormat};

pub fn style(tileset: &Description, links: &Links, tone: Tone) -> Value {
    let names = tileset.vector_layers.iter().filter_map(|layer| layer["id"].as_str());
    let coloured: Vec<_> = names.zip(palette::of(tone).categories.into_iter().cycle()).collect();
    let drawn_as = |(kind, geometry): (&'static str, &'static str)| {
        coloured.iter().enumerate().map(move |(number, (name, colour))| {
            let paint = match kind {
                "fill" => json!({ "fill-color": colour, "fill-opacity": 0.2, "fill-outline-color": colour }),
                "line" => json!({ "line-color": colour, "line-width": 1 }),
                _ => json!({ "circle-color": colour, "circle-radius": 2.5 }),
            };
            json!({
                "id": format!("{kind}_{number}"), "type": kind, "source": SOURCE, "source-layer": name,
                "filter": ["==", "$type", geometry], "paint": paint,
            })
        })
    };
    let layers: Vec<Value> = if tileset.format.is_vector() {
        let kinds = [("fill", "Polygon"), ("line", "LineString"), ("circle", "Point")];
        kinds.into_iter().flat_map(drawn_as).collect()
    } else if is_elevation(tileset) {
        vec![json!({ "id": "hillshade", "type": "hillshade", "source": SOURCE })]
    } else {
        vec![json!({ "id": "raster", "type": "raster", "source": SOURCE })]
    };
    let title = if coloured.is_empty() { "Raster tiles" } else { "Layers" };
    let legend = Legend::list(title, coloured.iter().copied());
    let mut sources = plain::sources(&links.root);
    sources[SOURCE] = source(tileset, links);
    json!({
        "version": 8,
        "name": tileset.about.name,
        "center": tileset.centre.0.rounded(),
        "zoom": tileset.centre.1,
        "metadata": { "stipple:tone": tone.name(), "stipple:legend": legend },
        "sources": sources,
        "layers": ([plain::ground(tone), plain::borders(tone), layers].concat()),
    })
}

fn is_elevation(tileset: &Description) -> bool {
    let encoding = tileset.decoding.get("encoding").and_then(Value::as_str);
    matches!(encoding, Some("terrarium" | "mapbox" | "custom"))
}

fn source(tileset: &Description, links: &Links) -> Value {
    let described = tilejson::foreign(tileset, links);
    let kind = match () {
        () if tileset.format.is_vector() => "vector",
        () if is_elevation(tileset) => "raster-dem",
        () => "raster",
    };
    let mut source = json!({ "type": kind });
    if tileset.format == TileFormat::Mlt || kind == "raster-dem" {
        tileset.decoding.iter().for_each(|(key, value)| source[key] = value.clone());
    }
    for key in ["tiles", "minzoom", "maxzoom", "tileSize", "attribution"] {
        if let Some(value) = described.get(key) {
            source[key] = value.clone();
        }
    }
    source
}
