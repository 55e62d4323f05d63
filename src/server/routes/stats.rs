//! Histograms and commonest values of the points that match a filter in a box.

use actix_web::HttpRequest;

use super::handler::{Answer, Shared, target};
use super::query::Query;
use super::route::Route;
use crate::filter::find_columns;
use crate::grid::Bounds;
use crate::server::problem::Problem;
use crate::server::reply::{self, JSON};
use crate::server::row_filter::RowFilter;
use crate::table::Column;
use crate::view::Binning;

const DEFAULT_BINS: usize = 40;
const MOST_BINS: usize = 1000;
const MOST_COLUMNS: usize = 32;

pub fn routes() -> Vec<Route> {
    let summary =
        "How many points are in a box, with a histogram or the commonest values of some columns";
    vec![
        Route::get("/maps/{map}/stats", stats, JSON, summary)
            .answer("Stats")
            .query(&["columns", "bbox", "bins", "spacing", "edges", "times"])
            .private(),
    ]
}

async fn stats(request: HttpRequest, state: Shared) -> Answer {
    let (target, query) = (target(&request, &state).await?, Query::of(&request)?);
    let names = query.get::<String>("columns")?.unwrap_or_default();
    let columns = named(&state.open(&target.map).await?.store()?.manifest.stored_columns(), &names);
    let columns = columns.map_err(|why| Problem::invalid("columns", why))?;
    let bins = query.at_most("bins", MOST_BINS)?.unwrap_or(DEFAULT_BINS);
    if bins == 0 {
        return Err(Problem::invalid("bins", "it must be at least 1"));
    }
    let binning = Binning {
        bins,
        spacing: query.get("spacing")?.unwrap_or_default(),
        edges: query.get("edges")?.unwrap_or_default(),
        numbers_as_times: query.get("times")?.unwrap_or_default(),
    };
    let bounds = query.get("bbox")?.unwrap_or(Bounds::WORLD);
    let row_filter = target.row_filter.unwrap_or_else(RowFilter::all);
    let answer = state
        .filtered(&target.map, &row_filter, move |view| Ok(view.stats(&columns, bounds, binning)?));
    Ok(reply::json(&request, &answer.await?, target.lifetime))
}

fn named(columns: &[&Column], list: &str) -> Result<Vec<usize>, String> {
    let found = find_columns(columns, list)?;
    if found.len() > MOST_COLUMNS {
        return Err(format!("it can name at most {MOST_COLUMNS}"));
    }
    Ok(found.into_iter().map(|(number, _)| number).collect())
}
