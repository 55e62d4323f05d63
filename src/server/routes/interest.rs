//! Suggestions from a reader's interactions, and the views to start from.

use std::sync::Arc;

use actix_web::http::{StatusCode, header};
use actix_web::{HttpRequest, HttpResponse, web};

use super::{Answer, Shared, segment};
use crate::interest::{LARGEST_BODY, Request};
use crate::server::problem::Problem;
use crate::server::reply::{self, Body, JSON, Lifetime};

pub const METHODS: &str = "POST, OPTIONS";

pub async fn highlight(request: HttpRequest, state: Shared, body: web::Payload) -> Answer {
    let map = Arc::clone(state.catalog.find(&segment(&request, "map"))?.0);
    let too_large = |_| {
        let detail =
            "`body` is past the limit of 1 MB. Send only what is new since the last profile";
        Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail)
    };
    let body = body.to_bytes_limited(LARGEST_BODY).await.map_err(too_large)?;
    let body = body.map_err(|cause| Problem::invalid("body", cause))?;
    let gzip = reply::accepts_gzip(&request);
    let job = move || {
        let request = Request::parse(&body)?;
        Ok(Body::text(map.guide()?.highlight(&request)?.to_string(), gzip))
    };
    Ok(state.advisers.run(job).await?.reply(&request, JSON, Lifetime::Never))
}

pub async fn starts(request: HttpRequest, state: Shared) -> Answer {
    let map = Arc::clone(state.catalog.find(&segment(&request, "map"))?.0);
    let starts = state.advisers.run(move || Ok(map.guide()?.initial_views())).await?;
    Ok(reply::json(&request, &starts, Lifetime::Short))
}

/// Lets pages on any site post JSON. Nothing here depends on cookies or on who asks.
pub async fn preflight() -> HttpResponse {
    HttpResponse::NoContent()
        .insert_header((header::ALLOW, METHODS))
        .insert_header((header::ACCESS_CONTROL_ALLOW_METHODS, METHODS))
        .insert_header((header::ACCESS_CONTROL_ALLOW_HEADERS, "Content-Type, *"))
        .insert_header((header::ACCESS_CONTROL_MAX_AGE, "86400"))
        .finish()
}
