//! Routes for the tables of areas and of hexagons, as CSV or GeoJSON.

use actix_web::HttpRequest;
use bytes::Bytes;
use futures_util::stream;

use super::handler::{Answer, Shared, target};
use super::look;
use super::query::Query;
use super::route::Route;
use crate::advice::MapType;
use crate::export::tables::{Format, Table};
use crate::grid::Zoom;
use crate::server::reply::{self, GEOJSON, Head};
use crate::style::Client;
use crate::view::View;

const CSV: &str = "text/csv; charset=utf-8";
/// The parameters that a table takes besides the look's keys.
const QUERY: &[&str] = &["zoom", "formulas"];

pub fn routes() -> Vec<Route> {
    let route = |path: &'static str, map_type, summary| {
        let is_csv = !path.ends_with("geojson");
        let handler = move |request, state| table(request, state, map_type, is_csv);
        Route::get(path, handler, if is_csv { CSV } else { GEOJSON }, summary)
            .look_and(QUERY)
            .private()
    };
    let of_areas = "Each area with its attributes, its count and its value";
    let of_hexagons = "Each hexagon of one zoom with its count and its value";
    vec![
        route("/maps/{map}/areas.csv", MapType::Areas, of_areas),
        route("/maps/{map}/areas.geojson", MapType::Areas, of_areas).answer("Table"),
        route("/maps/{map}/hexbins.csv", MapType::Hexbin, of_hexagons),
        route("/maps/{map}/hexbins.geojson", MapType::Hexbin, of_hexagons).answer("Table"),
    ]
}

async fn table(request: HttpRequest, state: Shared, map_type: MapType, is_csv: bool) -> Answer {
    let target = target(&request, &state).await?;
    let query = Query::of(&request)?;
    let formulas = query.get("formulas")?.unwrap_or_default();
    let format = if is_csv { Format::Csv(formulas) } else { Format::GeoJson };
    let mut look = look::asked(&request, &target, QUERY)?;
    // Bubbles stand in wider hexagons than those that are drawn as such.
    if map_type == MapType::Areas || look.get("type") != Some(MapType::Bubble) {
        look = look.with("type", map_type.name());
    }
    let options = look::checked(&look, &state, &target, Client::Web).await?;
    let zoom = query.zoom((Zoom::MIN, Zoom::MAX))?;
    let variable = options.measure_of_table();
    let make = move |view: &View| Ok(Table::new(view, &options, zoom)?);
    let table = state.evaluate(&target, Some(&variable), &state.queries, make).await?;

    // The body is not known yet, so the ETag is made from the inputs that determine it.
    let etag = reply::etag(format!("{} {}", target.map.token, request.uri()).as_bytes());
    let content_type = if is_csv { CSV } else { GEOJSON };
    let head = Head { etag, gzipped: false, content_type, lifetime: target.lifetime };
    let response =
        head.stream(&request, stream::iter(table.pieces(format).map(Bytes::from).map(Ok)));
    let ending = request.path().rsplit('/').next().unwrap_or_default();
    reply::saved_as(response, format_args!("{}-{ending}", target.map.escaped_name()))
}
