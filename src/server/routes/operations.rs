//! Routes for operators: the health check, the metrics and the OpenAPI description.

use actix_web::HttpRequest;
use serde_json::json;

use super::handler::{Answer, Shared};
use super::openapi;
use super::route::Route;
use crate::server::lifetime::Lifetime;
use crate::server::problem::Problem;
use crate::server::reply::{self, JSON};

const METRICS: &str = "text/plain; version=0.0.4; charset=utf-8";

/// `all` lists every route of the server, these included, for OpenAPI.
pub fn routes(all: fn() -> Vec<Route>) -> Vec<Route> {
    let describe = move |request, state| std::future::ready(description(&request, &state, all));
    vec![
        Route::get("/health", health, JSON, "Liveness").answer("Health"),
        Route::get("/metrics", metrics, METRICS, "Figures for Prometheus"),
        Route::get("/openapi.json", describe, JSON, "This description").answer("OpenAPI"),
    ]
}

async fn health(request: HttpRequest) -> Answer {
    Ok(reply::json(&request, &json!({ "status": "ok" }), Lifetime::Never))
}

async fn metrics(request: HttpRequest, state: Shared) -> Answer {
    let text = state.metrics.to_text(state.maps.count(), state.cache.bytes().await);
    Ok(reply::text(&request, text.map_err(Problem::internal)?, METRICS, Lifetime::Never))
}

fn description(request: &HttpRequest, state: &Shared, all: fn() -> Vec<Route>) -> Answer {
    let document = openapi::document(&state.root(request)?, &all(), state.maps.secrets().is_some());
    Ok(reply::json(request, &document, Lifetime::Revalidate))
}
