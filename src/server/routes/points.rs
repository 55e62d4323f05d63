//! Points as GeoJSON: those in a viewport, or one by its id.

use actix_web::HttpRequest;

use serde_json::json;

use super::handler::{Answer, Shared, named_map, segment};
use super::query::Query;
use super::route::Route;
use crate::grid::{Bounds, Zoom};
use crate::server::features::{self, Features};
use crate::server::problem::Problem;
use crate::server::reply::{self, Body, GEOJSON, JSON};
use crate::store::{IsAbandoned, Manifest, Store, Viewport};

const DEFAULT_LIMIT: usize = 10_000;
const GREATEST_LIMIT: usize = 100_000;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/maps/{map}/points", viewport, GEOJSON, "The points in a viewport")
            .answer("Points")
            .query(&["bbox", "zoom", "limit"]),
        Route::get("/maps/{map}/count", count, JSON, "How many points are in a box")
            .answer("Count")
            .query(&["bbox"]),
        Route::get("/maps/{map}/points/{id}", one, GEOJSON, "One point, with all its attributes")
            .answer("Point"),
    ]
}

async fn viewport(request: HttpRequest, state: Shared) -> Answer {
    let (map, lifetime) = named_map(&request, &state).await?;
    let Manifest { min_zoom, max_zoom, .. } = state.open(&map).await?.store()?.manifest;
    let query = Query::of(&request)?;
    let zoom = match query.get::<f64>("zoom")? {
        Some(zoom @ 0.0..=30.0) => Zoom::clamped(zoom as u8).clamp(min_zoom, max_zoom),
        Some(_) => return Err(Problem::invalid("zoom", "give a number from 0 to 30")),
        None => max_zoom,
    };
    let limit = query.at_most("limit", GREATEST_LIMIT)?.unwrap_or(DEFAULT_LIMIT);
    let viewport = Viewport { bounds: query.get("bbox")?.unwrap_or(Bounds::WORLD), zoom, limit };

    let choose = move |store: &Store, is_abandoned: IsAbandoned| {
        let (selection, truncated) = store.select_in(viewport, is_abandoned)?;
        let opening =
            format!(r#"{{"type":"FeatureCollection","truncated":{truncated},"features":["#);
        Ok(Features::new(opening, selection, "]}"))
    };
    features::answer(&request, &state, (map, lifetime), choose).await
}

async fn count(request: HttpRequest, state: Shared) -> Answer {
    let (map, lifetime) = named_map(&request, &state).await?;
    let bounds = Query::of(&request)?.get("bbox")?.unwrap_or(Bounds::WORLD);
    let job = move || {
        let mut count = 0.0;
        let estimated =
            map.read(|store| store.positions_in(bounds, |_, weight| count += weight))?;
        Ok(json!({ "count": f64::round(count) as u64, "estimated": estimated }))
    };
    Ok(reply::json(&request, &state.queries.run(job).await?, lifetime))
}

async fn one(request: HttpRequest, state: Shared) -> Answer {
    let (map, lifetime) = named_map(&request, &state).await?;
    let unknown = || Problem::not_found("no point has that id");
    let id: u64 = segment(&request, "id").parse().map_err(|_| unknown())?;
    let gzip = reply::accepts_gzip(&request);
    let job = move || {
        let feature = map
            .read(|store| store.point(id).map(|point| Some(point?.to_geojson(&store.manifest))))?;
        Ok(Body::text(feature.ok_or_else(unknown)?.to_string(), gzip))
    };
    Ok(state.tiles.run(job).await?.reply(&request, GEOJSON, lifetime))
}
