//! Routes that list the maps being served, and give a map's current build.

use std::sync::Arc;

use actix_web::HttpRequest;
use serde_json::{Value, json};

use super::handler::{Answer, Shared, target};
use super::route::Route;
use crate::server::catalog::Map;
use crate::server::lifetime::Lifetime;
use crate::server::reply::{self, Body, JSON};

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/maps", maps, JSON, "The maps and their URLs").answer("Maps"),
        Route::get("/maps/{map}/build", build, JSON, "The map's build, which is cheap to poll")
            .answer("Build"),
    ]
}

async fn build(request: HttpRequest, state: Shared) -> Answer {
    let map = target(&request, &state).await?.map;
    Ok(reply::json(&request, &json!({ "build": map.build() }), Lifetime::Revalidate))
}

async fn maps(request: HttpRequest, state: Shared) -> Answer {
    let (root, maps, gzip) =
        (state.root(&request)?, state.all_maps().await?, reply::accepts_gzip(&request));
    let job = move || Ok(Body::text(format!(r#"{{"maps":{}}}"#, entries(&maps, &root)), gzip));
    Ok(state.queries.run(job).await?.reply(&request, JSON, Lifetime::Revalidate))
}

/// The maps as a JSON array, serialised one at a time: a tree of thousands would take far more memory.
pub fn entries(maps: &[Arc<Map>], root: &str) -> String {
    let entries: Vec<String> = maps.iter().map(|map| entry(map, root).to_string()).collect();
    format!("[{}]", entries.join(","))
}

pub fn entry(map: &Map, root: &str) -> Value {
    let summary = &map.summary;
    let (about, is_vector) = (&summary.about, summary.format.is_vector());
    let url = |file: &str| format!("{root}{}/{file}", map.path());
    let mut entry = json!({
        "id": map.name,
        "build": map.build(),
        "name": about.name,
        "description": about.description,
        "attribution": about.attribution,
        "minzoom": summary.zooms.0,
        "maxzoom": summary.zooms.1,
        "viewer": url(""),
        "style": url("style.json"),
        "vector": is_vector.then(|| url("vector.json")),
    });
    for (key, value) in summary.details() {
        entry[key] = value;
    }
    let store = summary.store.as_ref();
    entry["raster"] =
        json!(store.map_or(!is_vector, |store| store.has_density).then(|| url("raster.json")));
    entry["qgis"] = json!(store.map(|_| url("qgis.qlr")));
    entry["preview"] = json!(store.map(|_| url("preview.svg")));
    entry
}
