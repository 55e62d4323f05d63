//! Where one bubble parts, for a client whose tiles do not say.

use actix_web::HttpRequest;
use serde_json::json;

use super::handler::{Answer, Shared, segment, target};
use super::query::Query;
use super::route::Route;
use crate::layers::hexbins::{EXPANSION_ZOOM, Lattice};
use crate::server::problem::Problem;
use crate::server::reply::{self, JSON};
use crate::view::View;

pub fn routes() -> Vec<Route> {
    let summary = "The first zoom at which a bubble's points part";
    vec![
        Route::get("/maps/{map}/bubbles/{id}", one, JSON, summary)
            .answer("Bubble")
            .query(&["hexagon"]),
    ]
}

async fn one(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    let unknown = || Problem::not_found("no bubble has that id, in hexagons of that width");
    let id: u64 = segment(&request, "id").parse().map_err(|_| unknown())?;
    let (lattice, hex) = Lattice::of_id(id).ok_or_else(unknown)?;
    let width = Query::hexagon(&request)?;
    let find = move |view: &View| {
        let manifest = &view.store.manifest;
        let width = width.unwrap_or(manifest.hexagon());
        let mut zooms = manifest.schema().zooms();
        let zoom = zooms.find(|&zoom| Lattice::new(zoom, width) == lattice).ok_or_else(unknown)?;
        Ok(view.expansion_zooms(&lattice.rects(hex), zoom, width)?.remove(&id))
    };
    let zoom = state.read(&target, &state.queries, find).await?;
    Ok(reply::json(&request, &json!({ EXPANSION_ZOOM: zoom }), target.lifetime))
}
