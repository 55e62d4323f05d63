//! The route that checks a filter's text and splits it into clauses.

use actix_web::HttpRequest;
use serde_json::json;

use super::handler::{Answer, Shared, target};
use super::route::Route;
use crate::filter;
use crate::server::problem::Problem;
use crate::server::reply::{self, JSON};

pub fn routes() -> Vec<Route> {
    let summary = "A filter as the clauses that must all hold. It reads no points";
    vec![Route::get("/maps/{map}/clauses", clauses, JSON, summary).answer("Clauses").private()]
}

async fn clauses(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    state.check(&target).await?;
    let open = state.open(&target.map).await?;
    let columns = open.store()?.manifest.stored_columns();
    let mut all = Vec::new();
    for text in target.row_filter.iter().flat_map(|row_filter| row_filter.filter.texts()) {
        all.extend(filter::clauses(text, &columns).map_err(|why| Problem::invalid("filter", why))?);
    }
    Ok(reply::json(&request, &json!({ "clauses": all }), target.lifetime))
}
