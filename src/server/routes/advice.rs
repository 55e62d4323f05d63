//! Which map suits the points, or those in a box; and how each type would look.

use actix_web::HttpRequest;

use super::documents;
use super::handler::{Answer, Shared, target};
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
            .query(documents::STYLE_QUERY),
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
    let (options, zoom) = {
        let open = state.open(&target.map).await?;
        let manifest = &open.store()?.manifest;
        (documents::options(&request, manifest, None, |_| true)?, preview::zoom(manifest))
    };
    let fitted = state
        .fitted(&target, Fitting { types: vec![options.map_type], zooms: zoom..=zoom })
        .await?;
    let picture = state.read(&target, &state.queries, move |view, _| {
        Ok(Body::text(
            preview::draw(view, fitted.as_ref().unwrap_or(&view.store().manifest), options)?,
            gzip,
        ))
    });
    Ok(picture.await?.reply(&request, SVG, Lifetime::Short))
}
