//! TileJSON 3.0.

use serde_json::{Value, json};

use super::Links;
use super::raster::Raster;
use crate::grid::{Bounds, LonLat, Resolution, TILE_PIXELS};
use crate::layers::hexbins::Width;
use crate::store::{self, About, Description, Manifest, TileFormat};
use crate::words::escape_markup;

/// The TileJSON of the vector tiles, with only `layers`, if they are given. `bounds` are those of
/// [`store::Store::vector_coverage`].
pub fn vector(
    about: &About,
    manifest: &Manifest,
    links: &Links,
    bounds: Bounds,
    layers: Option<&[&str]>,
    hexagon: Option<Width>,
) -> Value {
    let all: Vec<&str> = manifest.vector_layer_names().collect();
    let tiles = match (layers, hexagon) {
        (None, None) => links.tiles(None, "mvt"),
        _ => links.vector(layers.unwrap_or(&all), hexagon),
    };
    let mut document = own(about, manifest, &tiles, bounds);
    document["format"] = json!("pbf");
    document["vector_layers"] = json!(store::vector_layers(manifest, layers.unwrap_or(&all)));
    document
}

/// The TileJSON of raster tiles. With no `raster`, it describes the density in its default colours.
pub fn raster(
    about: &About,
    manifest: &Manifest,
    links: &Links,
    (raster, resolution): (Option<Raster>, Resolution),
) -> Value {
    let mut document =
        own(about, manifest, &links.raster(raster, resolution), manifest.raster_coverage());
    document["format"] = json!("png");
    document["tileSize"] = json!(TILE_PIXELS);
    if !matches!(raster, Some(Raster::Dots(..))) {
        let scales = (manifest.density_scales())
            .map(|(zoom, scale)| json!({ "zoom": zoom, "max": scale.max, "knee": scale.knee }));
        document["stipple:scales"] = scales.collect();
    }
    document
}

pub fn foreign(tileset: &Description, links: &Links) -> Value {
    let extension = tileset.format.extensions()[0];
    let tiles = links.tiles(None, extension);
    let mut document = any(&tileset.about, &tiles, tileset.zooms, tileset.bounds, tileset.centre);
    document["format"] =
        json!(if tileset.format == TileFormat::Vector { "pbf" } else { extension });
    for (key, value) in &tileset.decoding {
        document[key] = value.clone();
    }
    if tileset.format.is_vector() {
        document["vector_layers"] = json!(tileset.vector_layers);
    } else {
        document["tileSize"] = json!(tileset.tile_size);
    }
    document
}

fn own(about: &About, manifest: &Manifest, tiles: &str, bounds: Bounds) -> Value {
    any(about, tiles, (manifest.min_zoom.get(), manifest.max_zoom.get()), bounds, manifest.camera())
}

fn any(
    about: &About,
    tiles: &str,
    zooms: (u8, u8),
    bounds: Bounds,
    (centre, zoom): (LonLat, f64),
) -> Value {
    let mut document = json!({
        "tilejson": "3.0.0",
        "name": about.name,
        "scheme": "xyz",
        "tiles": [tiles],
        "minzoom": zooms.0,
        "maxzoom": zooms.1,
        "bounds": bounds,
        "center": [centre.lon, centre.lat, zoom as u8],
    });
    add_words(&mut document, about);
    document
}

/// Adds the description and the attribution, which clients show as HTML.
pub fn add_words(document: &mut Value, about: &About) {
    if let Some(description) = &about.description {
        document["description"] = json!(description);
    }
    if let Some(credit) = &about.attribution {
        document["attribution"] = json!(escape_markup(credit));
    }
}
