//! A plain MBTiles file, with none of Stipple's own tables.

use serde_json::{Value, json};

use super::job::{Job, Sink};
use crate::store::{Draft, Fault, StoreFile, TileTable, Writer};

pub fn write(
    job: &Job,
    draft: Draft,
    each: impl FnOnce(Sink) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut file = StoreFile::create_plain(draft)?;
    let mut writer = Writer::new(&mut file);
    each(&mut |tile, bytes| writer.tiles(TileTable::Vector, &[(tile, bytes.to_vec())]))?;

    let mut described = job.tile_json("");
    if job.layers.is_none() {
        // GDAL makes a raster as large as these bounds are at the top zoom.
        described["bounds"] = json!(job.map.manifest.raster_bounds());
    }
    let text = |value: &Value| match value {
        Value::String(text) => text.clone(),
        other => other.to_string().trim_matches(['[', ']']).to_owned(),
    };
    let keys =
        ["name", "format", "bounds", "center", "minzoom", "maxzoom", "description", "attribution"];
    let mut rows: Vec<_> =
        keys.into_iter().filter_map(|key| Some((key, text(described.get(key)?)))).collect();
    rows.push(("type", "overlay".to_owned()));
    if let Some(layers) = described.get("vector_layers") {
        let json = json!({ "vector_layers": layers, "tilestats": described["tilestats"] });
        rows.push(("json", json.to_string()));
    }
    file.publish_plain(rows).map(drop)
}
