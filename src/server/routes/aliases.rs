//! URLs compatible with the martin tile server. Its tile URL is with the other tile routes.

use actix_web::HttpRequest;
use serde_json::{Map, json};

use super::composite::Composite;
use super::documents;
use super::handler::{Answer, Shared, segment, target};
use super::ogc;
use super::route::Route;
use crate::server::lifetime::Lifetime;
use crate::server::reply::{self, JSON};
use crate::store::TileFormat;
use crate::style::tilejson;

pub fn routes() -> Vec<Route> {
    let summary = "TileJSON of a map, or of several between commas, at martin's URL";
    vec![
        Route::get("/catalog", catalog, JSON, "The maps, as martin lists its sources")
            .answer("Catalog"),
        Route::get("/{map}", source, JSON, summary).answer("TileJSON"),
    ]
}

async fn catalog(request: HttpRequest, state: Shared) -> Answer {
    let mut tiles = Map::new();
    for map in state.all_maps().await? {
        let (about, format) = (&map.summary.about, map.summary.format);
        let mut entry = json!({ "content_type": format.content_type(), "name": about.name });
        if format == TileFormat::Vector {
            entry["content_type"] = json!("application/x-protobuf");
            entry["content_encoding"] = json!("gzip");
        }
        tilejson::add_words(&mut entry, about);
        tiles.insert(map.name.clone(), entry);
    }
    let catalog = json!({ "tiles": tiles, "sprites": {}, "fonts": {}, "styles": {} });
    Ok(reply::json(&request, &catalog, Lifetime::Revalidate))
}

async fn source(request: HttpRequest, state: Shared) -> Answer {
    let name = segment(&request, "map");
    if name == "ogc" && !state.has_map(&name) {
        return ogc::landing(request, state).await;
    }
    if Composite::is_named_by(&name, &state) {
        return Composite::find(&name, &request, &state).await?.tile_json(&request, &state).await;
    }
    let target = target(&request, &state).await?;
    let is_vector = target.map.summary.format.is_vector();
    let document = documents::tile_json(&request, &state, &target, is_vector).await?;
    Ok(reply::json(&request, &document, Lifetime::Short))
}
