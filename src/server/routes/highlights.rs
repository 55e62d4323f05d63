//! Suggestions from a reader's interactions, and the views to start from.

use actix_web::http::StatusCode;
use actix_web::rt::time::timeout;
use actix_web::{HttpRequest, web};

use super::handler::{Answer, Shared, target};
use super::route::Route;
use crate::filter::Conjunction;
use crate::highlights::{Highlighter, LARGEST_BODY, Request};
use crate::server::lifetime::Lifetime;
use crate::server::problem::Problem;
use crate::server::reply::{self, Body, JSON};
use crate::server::row_filter::RowFilter;

pub fn routes() -> Vec<Route> {
    let schema = || {
        schemars::generate::SchemaSettings::draft2020_12()
            .with(|s| s.inline_subschemas = true)
            .into_generator()
            .into_root_schema_for::<Request>()
            .into()
    };
    let summary = "Where to look next, from what a reader did";
    vec![
        Route::post("/maps/{map}/highlight", highlight, schema, summary).answer("Highlights"),
        Route::get("/maps/{map}/starts", starts, JSON, "Contrasting views to start from")
            .answer("Starts"),
    ]
}

async fn highlight(request: HttpRequest, state: Shared, body: web::Payload) -> Answer {
    let mut target = target(&request, &state).await?;
    let too_large = |_| {
        let detail =
            "`body` is past the limit of 1 MB. Send only what is new since the last profile";
        Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail)
    };
    let too_slow = |_| Problem::new(StatusCode::REQUEST_TIMEOUT, "`body` took too long to arrive");
    let body = timeout(state.timeout, body.to_bytes_limited(LARGEST_BODY)).await;
    let body = body.map_err(too_slow)?.map_err(too_large)?;
    let body = body.map_err(|cause| Problem::invalid("body", cause))?;
    let gzip = reply::accepts_gzip(&request);
    let asked = state.highlights.run(move || Ok(Request::parse(&body)?)).await?;
    let in_body = RowFilter::new(Conjunction::new(asked.filter.as_deref()), Conjunction::default());
    target.row_filter = RowFilter::both(target.row_filter, in_body);
    let index = state.index(&target).await?;
    let answer = state.read(&target, &state.highlights, move |view| {
        Ok(Body::text(Highlighter::new(view, &index).highlight(&asked)?.to_string(), gzip))
    });
    Ok(answer.await?.reply(&request, JSON, Lifetime::Never))
}

async fn starts(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    let index = state.index(&target).await?;
    let starts = state.read(&target, &state.highlights, move |view| {
        Ok(Highlighter::new(view, &index).initial_views())
    });
    Ok(reply::json(&request, &starts.await?, Lifetime::Short))
}
