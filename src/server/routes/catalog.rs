//! What is being served, and whether the server is alive.

use actix_web::http::header;
use actix_web::{HttpRequest, HttpResponse};
use serde_json::{Value, json};

use super::{Answer, Shared};
use crate::layers::Kind;
use crate::server::catalog::Map;
use crate::server::reply::{self, Lifetime};
use crate::store::Store;
use crate::style::MapType;
use crate::table::Column;

pub async fn maps(request: HttpRequest, state: Shared) -> Answer {
    let root = state.root(&request)?;
    let maps: Vec<_> = state.catalog.maps().map(|map| entry(map, &root)).collect();
    Ok(reply::json(&request, &json!({ "maps": maps }), Lifetime::Revalidate))
}

pub fn entry(map: &Map, root: &str) -> Value {
    let Store { about, manifest, .. } = &map.store;
    let url = |file: &str| format!("{root}{}/{file}", map.path());
    json!({
        "id": map.name,
        "build": map.build(),
        "name": about.name,
        "description": about.description,
        "attribution": about.attribution,
        "points": manifest.points,
        "bounds": manifest.bounds,
        "minzoom": manifest.min_zoom,
        "maxzoom": manifest.max_zoom,
        "layers": manifest.layers,
        "types": MapType::available(manifest).map(MapType::name).collect::<Vec<_>>(),
        "columns": Column::types(&manifest.columns),
        "roles": manifest.roles,
        "viewer": url(""),
        "style": url("style.json"),
        "vector": url("vector.json"),
        "raster": manifest.has(Kind::Density).then(|| url("raster.json")),
    })
}

pub async fn health() -> HttpResponse {
    HttpResponse::Ok()
        .insert_header((header::CACHE_CONTROL, "no-store"))
        .json(json!({ "status": "ok" }))
}
