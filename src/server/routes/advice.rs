//! Which map suits the points, or those in a box; and how each type would look.

use actix_web::HttpRequest;

use super::documents;
use super::handler::{Answer, Shared, named_map};
use super::query::Query;
use super::route::Route;
use crate::advice::{Counts, Verdict};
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
    let (map, _) = named_map(&request, &state).await?;
    let Some(bounds) = Query::of(&request)?.get("bbox")? else {
        let advice = Choices::of(&state.open(&map).await?.store()?.manifest).to_json();
        return Ok(reply::json(&request, &advice, Lifetime::Short));
    };
    let job = move || {
        map.read(|store| {
            let mut counts = Counts::around(bounds);
            store.positions_in(bounds, |at, weight| counts.add(at, weight)).map(|_| {
                Choices { verdict: &Verdict::of(&counts), ..Choices::of(&store.manifest) }.to_json()
            })
        })
    };
    Ok(reply::json(&request, &state.queries.run(job).await?, Lifetime::Short))
}

async fn thumbnail(request: HttpRequest, state: Shared) -> Answer {
    let (map, _) = named_map(&request, &state).await?;
    let (options, gzip) = (
        documents::options(&request, &state.open(&map).await?.store()?.manifest, None, |_| true)?,
        reply::accepts_gzip(&request),
    );
    let job = move || Ok(Body::text(map.read(|store| preview::draw(store, options))?, gzip));
    Ok(state.queries.run(job).await?.reply(&request, SVG, Lifetime::Short))
}
