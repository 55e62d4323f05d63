//! What an operator asks: whether the server is alive, how it is doing, and what it offers.

use actix_web::HttpRequest;
use serde_json::json;

use super::{Answer, Route, Shared, openapi};
use crate::server::problem::Problem;
use crate::server::reply::{self, Body, JSON, Lifetime};

const METRICS: &str = "text/plain; version=0.0.4; charset=utf-8";

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/health", health, JSON, "Liveness").answer("Health"),
        Route::get("/metrics", metrics, METRICS, "Figures for Prometheus"),
        Route::get("/openapi.json", description, JSON, "This description").answer("OpenAPI"),
    ]
}

async fn health(request: HttpRequest) -> Answer {
    Ok(reply::json(&request, &json!({ "status": "ok" }), Lifetime::Never))
}

async fn metrics(request: HttpRequest, state: Shared) -> Answer {
    let text = state
        .metrics
        .to_text(state.catalog.maps().len(), state.cache.bytes().await)
        .map_err(Problem::internal)?;
    Ok(Body::text(text, reply::accepts_gzip(&request)).reply(&request, METRICS, Lifetime::Never))
}

async fn description(request: HttpRequest, state: Shared) -> Answer {
    Ok(reply::json(&request, &openapi::document(&state.root(&request)?), Lifetime::Revalidate))
}
