//! Which map suits the points, or those in a box; and how each type would look.

use actix_web::HttpRequest;

use super::handler::{Answer, Shared, target};
use super::look::{self, Client, Look};
use super::query::Query;
use super::route::Route;
use crate::advice::{Counts, Verdict};
use crate::filtered::Fitting;
use crate::server::reply::{self, Body, JSON, Lifetime};
use crate::style::{Choices, preview};

const SVG: &str = "image/svg+xml";

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/maps/{map}/advice", advice, JSON, "The map type, basemap and colours to use")
            .answer("Advice")
            .query(&["bbox"]),
        Route::get("/maps/{map}/preview.svg", thumbnail, SVG, "A small picture of the first view")
            .query(look::QUERY),
    ]
}

async fn advice(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    let bounds = Query::of(&request)?.get("bbox")?;
    if bounds.is_none() && target.question.is_none() {
        let advice = Choices::of(&state.open(&target.map).await?.store()?.manifest).to_json();
        return Ok(reply::json(&request, &advice, Lifetime::Short));
    }
    let advice = state.read(&target, &state.queries, move |view, _| {
        let manifest = &view.store().manifest;
        let bounds = bounds.unwrap_or(manifest.view);
        let mut counts = Counts::around(bounds);
        view.positions_in(bounds, &mut |at, weight| counts.add(at, weight))?;
        Ok(Choices { verdict: &Verdict::of(&counts), ..Choices::of(manifest) }.to_json())
    });
    Ok(reply::json(&request, &advice.await?, Lifetime::Short))
}

async fn thumbnail(request: HttpRequest, state: Shared) -> Answer {
    let (target, gzip) = (target(&request, &state).await?, reply::accepts_gzip(&request));
    let one_zoom = |manifest: &_, fitting: &mut Fitting| {
        fitting.zooms = preview::zoom(manifest)..=preview::zoom(manifest);
    };
    let Look { options, manifest } =
        look::fitted_as(&request, &state, &target, Client::Thumbnail, one_zoom).await?;
    let picture = state.read(&target, &state.queries, move |view, _| {
        Ok(Body::text(preview::draw(view, &manifest, options)?, gzip))
    });
    Ok(picture.await?.reply(&request, SVG, Lifetime::Short))
}
