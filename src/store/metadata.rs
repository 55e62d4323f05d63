//! The `metadata` table: what MBTiles 1.3 asks for, and the `stipple:` rows.

use serde_json::{Map, Value, json};

use super::database::Metadata;
use super::{About, FORMAT, Fault, Manifest, Origin};
use crate::layers::{hexbins, points, shapes};
use crate::table::{ColumnType, MAX_SAFE_INTEGER};

pub const FORMAT_ROW: &str = "stipple:format";
pub const BUILD_ROW: &str = "stipple:build";
pub const MANIFEST_ROW: &str = "stipple:manifest";
const ORIGIN_ROW: &str = "stipple:origin";

pub fn rows(
    about: &About,
    origin: &Origin,
    manifest: &Manifest,
    manifest_json: String,
    build: &str,
) -> impl Iterator<Item = (&'static str, String)> {
    let bounds = <[f64; 4]>::from(manifest.padded_bounds()).map(|edge| edge.to_string());
    let (centre, zoom) = manifest.camera();
    let layers: Vec<&str> = manifest.vector_layer_names().collect();
    let required = [
        ("name", about.name.clone()),
        ("format", "pbf".to_owned()),
        ("type", "overlay".to_owned()),
        ("bounds", bounds.join(",")),
        ("center", format!("{},{},{}", centre.lon, centre.lat, zoom.floor())),
        ("minzoom", manifest.min_zoom.to_string()),
        ("maxzoom", manifest.max_zoom.to_string()),
        (
            "json",
            json!({ "vector_layers": vector_layers(manifest, &layers), "tilestats": tile_stats(manifest, &layers) })
                .to_string(),
        ),
        ("generator", concat!("stipple ", env!("CARGO_PKG_VERSION")).to_owned()),
        (FORMAT_ROW, FORMAT.to_string()),
        (BUILD_ROW, build.to_owned()),
        (MANIFEST_ROW, manifest_json),
        (ORIGIN_ROW, json!(origin).to_string()),
    ];
    let optional =
        [("description", about.description.clone()), ("attribution", about.attribution.clone())];
    required.into_iter().chain(optional.into_iter().filter_map(|(name, text)| Some((name, text?))))
}

pub struct Identity {
    pub format: u32,
    pub build: String,
    pub about: About,
    pub manifest: Manifest,
    pub origin: Option<Origin>,
}

pub fn read(metadata: &Metadata) -> Result<Identity, Fault> {
    let damaged = |row| Fault::damaged(format_args!("the metadata row `{row}`"));
    let row = |name| metadata.get(name).ok_or_else(|| damaged(name));
    let format = match metadata.get(FORMAT_ROW).ok_or(Fault::Foreign)?.parse() {
        Ok(format @ 1..=FORMAT) => format,
        Ok(0) | Err(_) => return Err(damaged(FORMAT_ROW)),
        Ok(newer) => return Err(Fault::Newer(newer)),
    };
    let manifest = serde_json::from_str(row(MANIFEST_ROW)?).ok().filter(Manifest::is_consistent);
    let about = About {
        name: row("name")?.clone(),
        description: metadata.get("description").cloned(),
        attribution: metadata.get("attribution").cloned(),
    };
    let manifest = manifest.ok_or_else(|| damaged(MANIFEST_ROW))?;
    let origin = metadata.get(ORIGIN_ROW).and_then(|json| serde_json::from_str(json).ok());
    Ok(Identity { format, build: row(BUILD_ROW)?.clone(), about, manifest, origin })
}

/// The `vector_layers` of MBTiles and TileJSON.
pub fn vector_layers(manifest: &Manifest, layers: &[&str]) -> Vec<Value> {
    let layer = |id: &&str| {
        let fields = fields(manifest, id).into_iter().map(|(name, kind)| {
            let kind = match kind {
                ColumnType::String => "String",
                ColumnType::Integer | ColumnType::Float => "Number",
                ColumnType::Boolean => "Boolean",
            };
            (name.to_owned(), kind.into())
        });
        let fields: Map<_, _> = fields.collect();
        json!({ "id": id, "fields": fields, "minzoom": manifest.min_zoom, "maxzoom": manifest.max_zoom })
    };
    layers.iter().map(layer).collect()
}

/// As much of Mapbox's `tilestats` as GDAL needs to tell integers from floats, and points from
/// polygons.
pub fn tile_stats(manifest: &Manifest, layers: &[&str]) -> Value {
    let layer = |id: &str| {
        let attribute = |(name, kind): (&str, ColumnType)| {
            let range = match (id, name) {
                (points::LAYER, _) => {
                    manifest.column(name).and_then(|column| manifest.columns[column].range)
                }
                (_, "point_count") => Some([1.0, manifest.points as f64]),
                (_, "weight") => Some([1.0, 8.0]),
                (_, "shape") => Some([0.0, MAX_SAFE_INTEGER as f64]),
                _ => None,
            };
            let mut about = json!({ "attribute": name, "type": if kind.is_numeric() { "number".to_owned() } else { kind.to_string() } });
            for (end, value) in ["min", "max"].into_iter().zip(range.into_iter().flatten()) {
                about[end] =
                    if kind == ColumnType::Integer { json!(value as i64) } else { json!(value) };
            }
            about
        };
        let geometry = match id {
            hexbins::LAYER | shapes::LAYER => "Polygon",
            shapes::NAME_LAYER => "LineString",
            _ => "Point",
        };
        let attributes: Vec<Value> = fields(manifest, id).into_iter().map(attribute).collect();
        json!({ "layer": id, "geometry": geometry, "attributeCount": attributes.len(), "attributes": attributes })
    };
    let layers: Vec<Value> = layers.iter().copied().map(layer).collect();
    json!({ "layerCount": layers.len(), "layers": layers })
}

fn fields<'a>(manifest: &'a Manifest, layer: &str) -> Vec<(&'a str, ColumnType)> {
    match layer {
        points::LAYER => {
            return manifest
                .columns
                .iter()
                .filter(|column| !column.rare)
                .map(|column| (&*column.name, column.kind))
                .collect();
        }
        shapes::LAYER | shapes::LABEL_LAYER => return shapes::PROPERTIES.into(),
        shapes::NAME_LAYER => return shapes::NAME_PROPERTIES.into(),
        _ => {}
    }
    let wanted = |name: &str| match name {
        "top_category" => manifest.roles.category.is_some(),
        "point_count_abbreviated" => layer == hexbins::BUBBLE_LAYER,
        _ => true,
    };
    let aggregates = manifest.aggregates.iter().map(|name| (&**name, ColumnType::Float));
    hexbins::PROPERTIES.into_iter().filter(|(name, _)| wanted(name)).chain(aggregates).collect()
}
