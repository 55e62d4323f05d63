//! Points as GeoJSON: those in a viewport, or one by its id.

use actix_web::HttpRequest;

use serde_json::json;

use super::handler::{Answer, Shared, segment, target};
use super::query::Query;
use super::route::Route;
use crate::grid::Bounds;
use crate::server::features::{self, Features};
use crate::server::problem::Problem;
use crate::server::reply::{self, Body, GEOJSON, JSON};
use crate::store::Manifest;
use crate::view::{View, Viewport};

const DEFAULT_LIMIT: usize = 10_000;
const GREATEST_LIMIT: usize = 100_000;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/maps/{map}/points", viewport, GEOJSON, "The points in a viewport")
            .answer("Points")
            .query(&["bbox", "zoom", "limit"])
            .private(),
        Route::get("/maps/{map}/count", count, JSON, "How many points are in a box")
            .answer("Count")
            .query(&["bbox"])
            .private(),
        Route::get("/maps/{map}/points/{id}", one, GEOJSON, "One point, with all its attributes")
            .answer("Point"),
    ]
}

async fn viewport(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    let Manifest { min_zoom, max_zoom, .. } = state.open(&target.map).await?.store()?.manifest;
    let query = Query::of(&request)?;
    let zoom = query.zoom((min_zoom, max_zoom))?.unwrap_or(max_zoom);
    let limit = query.at_most("limit", GREATEST_LIMIT)?.unwrap_or(DEFAULT_LIMIT);
    let viewport = Viewport { bounds: query.get("bbox")?.unwrap_or(Bounds::WORLD), zoom, limit };
    let choose = move |view: &View| {
        let (selection, truncated) = view.select_in(viewport)?;
        let opening =
            format!(r#"{{"type":"FeatureCollection","truncated":{truncated},"features":["#);
        Ok(Features::new(opening, selection, "]}"))
    };
    features::answer(&request, &state, target, choose).await
}

async fn count(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    let bounds = Query::of(&request)?.get("bbox")?.unwrap_or(Bounds::WORLD);
    let count = state.read(&target, &state.queries, move |view| Ok(view.count_in(bounds)?)).await?;
    Ok(reply::json(&request, &json!({ "count": count, "estimated": false }), target.lifetime))
}

async fn one(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    let unknown = || Problem::not_found("no point has that id");
    let id: u64 = segment(&request, "id").parse().map_err(|_| unknown())?;
    let gzip = reply::accepts_gzip(&request);
    let feature = state.read(&target, &state.tiles, move |view| {
        let point = view.point(id)?.ok_or_else(unknown)?;
        Ok(Body::text(point.to_geojson(&view.store.manifest).to_string(), gzip))
    });
    Ok(feature.await?.reply(&request, GEOJSON, target.lifetime))
}
