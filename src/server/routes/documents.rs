//! The documents that tell a client how to draw a map: TileJSON and styles.

use actix_web::HttpRequest;
use serde_json::{Value, json};

use super::query::Query;
use super::{Answer, Shared, segment};
use crate::grid::{Bounds, EXTENT, TILE_PIXELS};
use crate::server::problem::Problem;
use crate::server::reply::{self, Lifetime};
use crate::store::{self, Store};
use crate::style::{self, MapType, Ramp, Tone};
use crate::words::escape_markup;

pub async fn vector(request: HttpRequest, state: Shared) -> Answer {
    let (map, _) = state.catalog.find(&segment(&request, "map"))?;
    let manifest = &map.store.manifest;
    let tiles = format!("{}/{{z}}/{{x}}/{{y}}.mvt", state.links(&request, map)?.map);
    let mut document = tile_json(&map.store, &tiles, manifest.padded_bounds());
    document["format"] = json!("pbf");
    document["vector_layers"] = json!(store::vector_layers(manifest));
    Ok(reply::json(&request, &document, Lifetime::Short))
}

pub async fn raster(request: HttpRequest, state: Shared) -> Answer {
    let (map, _) = state.catalog.find(&segment(&request, "map"))?;
    let manifest = &map.store.manifest;
    let plan = manifest.plan.density.as_ref().ok_or_else(|| lacks("density"))?;
    let ramp =
        Query::of(&request)?.get::<Ramp>("ramp")?.map_or(String::new(), |ramp| format!("/{ramp}"));
    let tiles = format!("{}{ramp}/{{z}}/{{x}}/{{y}}.png", state.links(&request, map)?.map);
    // Clients ask for no tile outside the bounds, so they must hold the kernels of the first view.
    let reach =
        f64::from(plan.reach()) / f64::from(EXTENT) * 360.0 / manifest.camera().1.floor().exp2();
    let mut document = tile_json(&map.store, &tiles, manifest.bounds.padded(reach));
    document["format"] = json!("png");
    document["tileSize"] = json!(TILE_PIXELS);
    let scales = manifest.zooms.iter().map(|summary| {
        let scale = plan.levels[summary.zoom.index()].scale;
        json!({ "zoom": summary.zoom, "max": scale.max, "knee": scale.knee })
    });
    document["stipple:scales"] = scales.collect();
    Ok(reply::json(&request, &document, Lifetime::Short))
}

pub async fn style(request: HttpRequest, state: Shared) -> Answer {
    let (map, _) = state.catalog.find(&segment(&request, "map"))?;
    let Store { about, manifest, .. } = &map.store;
    let query = Query::of(&request)?;
    let map_type = query
        .get("type")?
        .or_else(|| MapType::available(manifest).next())
        .unwrap_or(MapType::Scatter);
    if !manifest.has(map_type.needs()) {
        return Err(lacks(map_type.needs().name()));
    }
    let tone: Tone = query.get("tone")?.unwrap_or_default();
    let options =
        style::Options { map_type, tone, ramp: query.get("ramp")?.unwrap_or(tone.ramp()) };
    let document = style::style(about, manifest, &state.links(&request, map)?, options);
    Ok(reply::json(&request, &document, Lifetime::Short))
}

fn tile_json(store: &Store, tiles: &str, bounds: Bounds) -> Value {
    let Store { about, manifest, .. } = store;
    let (centre, zoom) = manifest.camera();
    let mut document = json!({
        "tilejson": "3.0.0",
        "name": about.name,
        "scheme": "xyz",
        "tiles": [tiles],
        "minzoom": manifest.min_zoom,
        "maxzoom": manifest.max_zoom,
        "bounds": bounds,
        "center": [centre.lon, centre.lat, zoom as u8],
    });
    if let Some(description) = &about.description {
        document["description"] = json!(description);
    }
    // Clients show an attribution as HTML.
    if let Some(credit) = &about.attribution {
        document["attribution"] = json!(escape_markup(credit));
    }
    document
}

fn lacks(layer: &str) -> Problem {
    Problem::not_found(format_args!("this map was built without the {layer} layer"))
}
