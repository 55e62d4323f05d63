//! What is being served.

use actix_web::HttpRequest;
use serde_json::{Value, json};

use super::{Answer, Route, Shared};
use crate::layers::Kind;
use crate::server::catalog::{Content, Map};
use crate::server::reply::{self, JSON, Lifetime};
use crate::store::TileFormat;
use crate::style::Choices;
use crate::table::Column;

pub fn routes() -> Vec<Route> {
    vec![Route::get("/maps", maps, JSON, "The maps and their URLs")]
}

async fn maps(request: HttpRequest, state: Shared) -> Answer {
    let root = state.root(&request)?;
    let maps: Vec<_> = state.catalog.maps().iter().map(|map| entry(map, &root)).collect();
    Ok(reply::json(&request, &json!({ "maps": maps }), Lifetime::Revalidate))
}

pub fn entry(map: &Map, root: &str) -> Value {
    let (about, is_vector) = (map.about(), map.format() == TileFormat::Vector);
    let url = |file: &str| format!("{root}{}/{file}", map.path());
    let mut entry = json!({
        "id": map.name,
        "build": map.build(),
        "name": about.name,
        "description": about.description,
        "attribution": about.attribution,
        "minzoom": map.zooms().0,
        "maxzoom": map.zooms().1,
        "viewer": url(""),
        "style": url("style.json"),
        "vector": is_vector.then(|| url("vector.json")),
    });
    let own = match &map.content {
        Content::Store(store) => {
            let manifest = &store.manifest;
            json!({
                "points": manifest.points,
                "bounds": manifest.bounds,
                "layers": manifest.layers,
                "types": Choices::of(manifest).types(),
                "columns": Column::types(&manifest.columns),
                "roles": manifest.roles,
                "raster": manifest.has(Kind::Density).then(|| url("raster.json")),
                "qgis": url("qgis.qlr"),
                "preview": url("preview.svg"),
            })
        }
        Content::Foreign(tileset) => json!({
            "points": null,
            "bounds": tileset.description.bounds,
            "layers": tileset.description.vector_layers.iter().map(|layer| layer["id"].clone()).collect::<Value>(),
            "types": [],
            "columns": {},
            "roles": {},
            "raster": (!is_vector).then(|| url("raster.json")),
            "qgis": null,
            "preview": null,
        }),
    };
    for (key, value) in own.as_object().into_iter().flatten() {
        entry[key] = value.clone();
    }
    entry
}
