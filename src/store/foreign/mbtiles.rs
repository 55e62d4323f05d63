//! Reads the metadata of any MBTiles file. Many leave out rows that the specification requires.

use rusqlite::OptionalExtension;
use serde_json::Value;

use super::compression::sample;
use super::description::{Description, about, decoding, middle, tile_size};
use super::format::TileFormat;
use crate::grid::{Address, Bounds, LonLat};
use crate::store::Fault;
use crate::store::database::Database;

pub fn describe(database: &Database) -> Result<Description, Fault> {
    let metadata = database.metadata()?;
    let connection = database.connection();
    let first: Option<Vec<u8>> = connection
        .query_row("SELECT tile_data FROM tiles LIMIT 1", [], |row| row.get(0))
        .optional()?;
    let zoom = |row: &str, function: &str| -> Result<u8, Fault> {
        let stated = metadata.get(row).and_then(|zoom| zoom.trim().parse().ok());
        let select = format!("SELECT {function}(zoom_level) FROM tiles");
        let found = || connection.query_row(&select, [], |row| row.get(0));
        Ok(stated.map_or_else(found, |zoom| Ok(Some(zoom)))?.unwrap_or(0).min(Address::DEEPEST))
    };
    let zooms = (zoom("minzoom", "min")?, zoom("maxzoom", "max")?);
    let bounds = metadata.get("bounds").and_then(|text| text.parse().ok());
    let bounds = bounds.unwrap_or(Bounds::WORLD).padded(0.0);
    let centre = metadata.get("center").and_then(|text| {
        let numbers: Vec<f64> =
            text.split(',').map_while(|number| number.trim().parse().ok()).collect();
        let [lon @ -180.0..=180.0, lat @ -90.0..=90.0, zoom @ 0.0..=30.0] = numbers[..] else {
            return None;
        };
        Some((LonLat { lon, lat }, zoom))
    });
    let json: Value =
        metadata.get("json").and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default();
    let text = |row: &str| metadata.get(row).cloned().filter(|text: &String| !text.is_empty());
    let first = sample(first.unwrap_or_default());
    let format = TileFormat::of_mbtiles(&text("format").unwrap_or_default(), &first)?;
    let value = |row: &str| {
        let text = metadata.get(row)?;
        Some(text.parse().ok().filter(Value::is_number).unwrap_or_else(|| text.as_str().into()))
    };
    Ok(Description {
        about: about(text),
        format,
        zooms,
        bounds,
        centre: centre.unwrap_or_else(|| middle(bounds, zooms)),
        vector_layers: json["vector_layers"].as_array().cloned().unwrap_or_default(),
        tile_size: tile_size(&first),
        decoding: decoding(format, |key| value(key).or_else(|| json.get(key).cloned())),
    })
}
