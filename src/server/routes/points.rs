//! Points as GeoJSON: those in a viewport, the nearest to a place, or one by its id.

use actix_web::HttpRequest;

use serde_json::json;

use super::handler::{Answer, Shared, segment, target};
use super::query::Query;
use super::route::Route;
use crate::export::rows::{Dialect, Download, Field, GeoJson};
use crate::grid::{Bounds, LonLat};
use crate::server::features::Features;
use crate::server::problem::Problem;
use crate::server::reply::{self, Body, GEOJSON, JSON};
use crate::server::stream::{self, Payload};
use crate::store::Manifest;
use crate::view::{ListRequest, Order, View, Viewport};

const DEFAULT_LIMIT: usize = 10_000;
const DEFAULT_NEAREST: usize = 10;
const GREATEST_LIMIT: usize = 100_000;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(
            "/maps/{map}/points",
            viewport,
            GEOJSON,
            "The points in a viewport, or the nearest to a place",
        )
        .answer("Points")
        .query(&["bbox", "zoom", "limit", "near"])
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
    for name in ["sort", "offset"] {
        query.refuse(
            name,
            "this route thins the points of a viewport. rows.geojson sorts and pages",
        )?;
    }
    if let Some(place) = query.get("near")? {
        return nearest(&request, &state, &query, place).await;
    }
    let zoom = query.zoom((min_zoom, max_zoom))?.unwrap_or(max_zoom);
    let limit = query.at_most("limit", GREATEST_LIMIT)?.unwrap_or(DEFAULT_LIMIT);
    let viewport = Viewport { bounds: query.get("bbox")?.unwrap_or(Bounds::WORLD), zoom, limit };
    let choose = move |view: &View| {
        let (selection, truncated) = view.select_in(viewport)?;
        let opening =
            format!(r#"{{"type":"FeatureCollection","truncated":{truncated},"features":["#);
        Ok(Features::new(opening, selection, "]}"))
    };
    stream::answer(&request, &state, target, Payload::FEATURES, choose).await
}

async fn nearest(request: &HttpRequest, state: &Shared, query: &Query, place: LonLat) -> Answer {
    query.refuse("zoom", "`near` looks among all the points, whatever zoom they show at")?;
    let bounds = query.get("bbox")?.unwrap_or(Bounds::WORLD);
    let limit = query.at_most("limit", GREATEST_LIMIT)?.unwrap_or(DEFAULT_NEAREST) as u64;
    let begin = move |view: &View| {
        let (columns, order) = (view.store.attributes(), Order::Nearest(place));
        let fields = Field::all(&view.store.manifest, &columns);
        let listing =
            view.list(&ListRequest { bounds, columns, order, offset: 0, limit: Some(limit) })?;
        let members = [("truncated".to_owned(), json!(listing.following.is_some()))];
        let encoder = GeoJson::new(fields, Dialect::Near(place), &members.into_iter().collect());
        Ok(Download::of_features(listing, encoder))
    };
    stream::answer(request, state, target(request, state).await?, Payload::FEATURES, begin).await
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
