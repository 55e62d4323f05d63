//! Routes that download every matching row.

use actix_web::HttpRequest;

use super::handler::{Answer, Shared, target};
use super::query::Query;
use super::route::Route;
use crate::export::rows::{Download, Format, Request};
use crate::server::reply;
use crate::server::stream::{self, Payload};
use crate::view::View;

const QUERY: &[&str] = &["bbox", "columns", "sort", "limit", "offset", "formulas"];
/// About what a row group of Parquet takes, and a batch of sorted rows.
const BATCH_MEGABYTES: u32 = 12;

pub fn routes() -> Vec<Route> {
    let route = |path: &'static str, format: Format| {
        let handler = move |request, state| rows(request, state, format);
        Route::get(path, handler, format.content_type(), "Every matching row")
            .query(QUERY)
            .private()
    };
    vec![
        route("/maps/{map}/rows.csv", Format::Csv),
        route("/maps/{map}/rows.geojson", Format::GeoJson).answer("Rows"),
        route("/maps/{map}/rows.parquet", Format::Parquet),
        route("/maps/{map}/rows.fgb", Format::FlatGeobuf),
    ]
}

async fn rows(request: HttpRequest, state: Shared, format: Format) -> Answer {
    state.require_downloads()?;
    let (target, query) = (target(&request, &state).await?, Query::of(&request)?);
    query.refuse_misspelt(&[QUERY, &["filter", "fit"]].concat())?;
    query.refuse("near", "`points` takes that. Here, filter by S_DWITHIN")?;
    let asked = Request {
        columns: query.get("columns")?,
        sort: query.get("sort")?,
        limit: query.get("limit")?,
        offset: query.get("offset")?,
        formulas: query.get("formulas")?,
    };
    let listed =
        asked.check(&state.open(&target.map).await?.store()?.manifest, query.get("bbox")?)?;
    let is_compressed = format == Format::Parquet;
    let batches = u32::from(is_compressed) + u32::from(asked.sort.is_some());
    let megabytes = 1 + BATCH_MEGABYTES * batches;
    let content = Payload { content_type: format.content_type(), is_compressed, megabytes };
    let name = format!("{}.{}", target.map.escaped_name(), format.extension());
    let formulas = asked.formulas.unwrap_or_default();
    let begin = move |view: &View| Ok(Download::new(view, &listed, format, formulas)?);
    reply::saved_as(
        stream::answer(&request, &state, target.behind_tiles(), content, begin).await?,
        name,
    )
}
