//! The `metadata` table: what MBTiles 1.3 asks for, and the `stipple:` rows.

use serde_json::{Map, Value, json};

use super::checksums::{self, Checksums};
use super::database::Database;
use super::{About, FORMAT, Fault, Manifest, Origin};
use crate::grid::Zoom;
use crate::layers::{Field, Geometry};
use crate::table::ColumnType;

pub const FORMAT_ROW: &str = "stipple:format";
pub const BUILD_ROW: &str = "stipple:build";
pub const MANIFEST_ROW: &str = "stipple:manifest";
pub const CHECKSUMS_ROW: &str = "stipple:checksums";
const ORIGIN_ROW: &str = "stipple:origin";
/// The user's own description, where `description` has a notice for other readers too.
const DESCRIPTION_ROW: &str = "stipple:description";

pub fn rows(
    about: &About,
    origin: Option<&Origin>,
    manifest: &Manifest,
    manifest_json: String,
    build: &str,
) -> impl Iterator<Item = (&'static str, String)> {
    let bounds = <[f64; 4]>::from(manifest.padded_bounds()).map(|edge| edge.to_string());
    let (centre, zoom) = manifest.camera();
    let layers: Vec<&str> = manifest.vector_layer_names().collect();
    // Other MBTiles readers are told only of the zooms whose tiles are all stored.
    let last = manifest.whole_to();
    let zoom = zoom.floor().min(last.get().into());
    let json = json!({
        "vector_layers": described_to(last, manifest, &layers),
        "tilestats": tile_stats(manifest, &layers),
    });
    let required = [
        ("name", about.name.clone()),
        ("format", "pbf".to_owned()),
        ("type", "overlay".to_owned()),
        ("bounds", bounds.join(",")),
        ("center", format!("{},{},{zoom}", centre.lon, centre.lat)),
        ("minzoom", manifest.min_zoom.to_string()),
        ("maxzoom", last.to_string()),
        ("json", json.to_string()),
        ("generator", concat!("stipple ", env!("CARGO_PKG_VERSION")).to_owned()),
        (FORMAT_ROW, FORMAT.to_string()),
        (BUILD_ROW, build.to_owned()),
        (MANIFEST_ROW, manifest_json),
    ];
    let notice = manifest.lean_notice("STORE");
    let own = about.description.clone();
    let description = own.iter().chain(&notice).cloned().reduce(|own, notice| own + "\n" + &notice);
    let optional = [
        ("description", description),
        (DESCRIPTION_ROW, notice.map(|_| own.unwrap_or_default())),
        ("attribution", about.attribution.clone()),
        (ORIGIN_ROW, origin.map(|origin| json!(origin).to_string())),
    ];
    required.into_iter().chain(optional.into_iter().filter_map(|(name, text)| Some((name, text?))))
}

pub struct StoreIdentity {
    pub format: u32,
    pub build: String,
    pub about: About,
    pub manifest: Manifest,
    pub origin: Option<Origin>,
    pub checksums: Checksums,
}

pub fn read(database: &Database) -> Result<StoreIdentity, Fault> {
    let metadata = database.metadata()?;
    // If damage changed a row's name, a store could pass for another program's tileset.
    if metadata.keys().any(|name| name.starts_with("stipple:")) {
        checksums::check_structure(&database.connection(), "metadata")?;
    }
    let damaged = |row| Fault::damaged(format_args!("the metadata row `{row}`"));
    let row = |name| metadata.get(name).ok_or_else(|| damaged(name));
    let format = match metadata.get(FORMAT_ROW).ok_or(Fault::Foreign)?.parse() {
        Ok(format @ 1..=FORMAT) => format,
        Ok(0) | Err(_) => return Err(damaged(FORMAT_ROW)),
        Ok(newer) => return Err(Fault::Newer(newer)),
    };
    let checksums = metadata.get(CHECKSUMS_ROW).map(|json| serde_json::from_str(json)).transpose();
    let checksums: Checksums = checksums.map_err(|_| damaged(CHECKSUMS_ROW))?.unwrap_or_default();
    if !checksums.allow_manifest(row(MANIFEST_ROW)?, row(BUILD_ROW)?) {
        return Err(damaged(MANIFEST_ROW));
    }
    let manifest = serde_json::from_str(row(MANIFEST_ROW)?).ok().filter(Manifest::is_consistent);
    let about = About {
        name: row("name")?.clone(),
        description: match metadata.get(DESCRIPTION_ROW) {
            Some(own) => Some(own.clone()).filter(|own| !own.is_empty()),
            None => metadata.get("description").cloned(),
        },
        attribution: metadata.get("attribution").cloned(),
    };
    let manifest = manifest.ok_or_else(|| damaged(MANIFEST_ROW))?;
    let origin = metadata.get(ORIGIN_ROW).and_then(|json| serde_json::from_str(json).ok());
    Ok(StoreIdentity { format, build: row(BUILD_ROW)?.clone(), about, manifest, origin, checksums })
}

/// The `vector_layers` of MBTiles and TileJSON.
pub fn vector_layers(manifest: &Manifest, layers: &[&str]) -> Vec<Value> {
    described_to(manifest.max_zoom, manifest, layers)
}

fn described_to(last: Zoom, manifest: &Manifest, layers: &[&str]) -> Vec<Value> {
    let field = |Field { name, kind, .. }| {
        let kind = match kind {
            ColumnType::String => "String",
            ColumnType::Integer | ColumnType::Float => "Number",
            ColumnType::Boolean => "Boolean",
        };
        (name.into_owned(), kind.into())
    };
    let layer = |(id, _, fields): (&str, _, Vec<_>)| {
        let fields: Map<_, _> = fields.into_iter().map(field).collect();
        json!({ "id": id, "fields": fields, "minzoom": manifest.min_zoom, "maxzoom": last })
    };
    named(manifest, layers).map(layer).collect()
}

/// As much of Mapbox's `tilestats` as GDAL needs to tell integers from floats, and points from
/// polygons.
pub fn tile_stats(manifest: &Manifest, layers: &[&str]) -> Value {
    let attribute = |Field { name, kind, range }| {
        let type_name = if kind.is_numeric() { "number".to_owned() } else { kind.to_string() };
        let mut about = json!({ "attribute": name, "type": type_name });
        for (end, value) in ["min", "max"].into_iter().zip(range.into_iter().flatten()) {
            about[end] =
                if kind == ColumnType::Integer { json!(value as i64) } else { json!(value) };
        }
        about
    };
    let layer = |(id, geometry, fields): (&str, Geometry, Vec<_>)| {
        let attributes: Vec<Value> = fields.into_iter().map(attribute).collect();
        json!({ "layer": id, "geometry": geometry, "attributeCount": attributes.len(), "attributes": attributes })
    };
    let layers: Vec<Value> = named(manifest, layers).map(layer).collect();
    json!({ "layerCount": layers.len(), "layers": layers })
}

/// The name, geometry type and fields of each of the vector layers in `names`.
fn named<'a>(
    manifest: &'a Manifest,
    names: &'a [&'a str],
) -> impl Iterator<Item = (&'a str, Geometry, Vec<Field<'a>>)> {
    names.iter().filter_map(|&name| {
        manifest.layers.iter().find_map(|layer| {
            let &(_, geometry) = layer.vector_layers().iter().find(|(known, _)| *known == name)?;
            Some((name, geometry, layer.fields(manifest.schema(), name)))
        })
    })
}
