//! Advice on the map type, basemap and colours for all the points, or for those in a box.

use actix_web::HttpRequest;

use super::handler::{Answer, Shared, target};
use super::query::Query;
use super::route::Route;
use crate::advice::{CountGrid, Recommendation};
use crate::server::lifetime::Lifetime;
use crate::server::reply::{self, JSON};
use crate::style::Choices;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/maps/{map}/advice", advice, JSON, "The map type, basemap and colours to use")
            .answer("Advice")
            .query(&["bbox"])
            .private(),
    ]
}

async fn advice(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    let bounds = Query::of(&request)?.get("bbox")?;
    if bounds.is_none() && target.row_filter.is_none() {
        let advice = Choices::of(&state.open(&target.map).await?.store()?.manifest).to_json();
        return Ok(reply::json(&request, &advice, Lifetime::Short));
    }
    let advice = state.read(&target, &state.queries, move |view| {
        let manifest = &view.store.manifest;
        let bounds = bounds.unwrap_or(manifest.view);
        let mut counts = CountGrid::around(bounds);
        view.positions_in(bounds, |at, weight| counts.add(at, weight))?;
        Ok(Choices { verdict: &Recommendation::of(&counts), ..Choices::of(manifest) }.to_json())
    });
    Ok(reply::json(&request, &advice.await?, Lifetime::Short))
}
