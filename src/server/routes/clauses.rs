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
    let filter = target.row_filter.map(|row_filter| row_filter.filter).unwrap_or_default();
    let mut all = Vec::new();
    for text in filter.texts() {
        all.extend(filter::clauses(text, &columns).map_err(|why| Problem::invalid("filter", why))?);
    }
    let mut answer = json!({ "clauses": all });
    // Each text has been parsed alone, so they can be joined.
    if let Some(text) = filter::by_day(&filter.to_string(), &columns) {
        answer["by_day"] = json!(text);
    }
    Ok(reply::json(&request, &answer, target.lifetime))
}
