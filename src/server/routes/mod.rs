//! The routes, one family a file. Each is declared once, for both the router and OpenAPI.

mod advice;
mod aliases;
mod basemap;
mod bubbles;
mod catalog;
mod clauses;
mod composite;
mod documents;
mod explorer;
mod fonts;
mod form;
mod gis;
mod handler;
mod highlights;
mod look;
mod ogc;
mod openapi;
mod operations;
mod pages;
mod pictures;
mod points;
mod query;
mod route;
mod rows;
mod selection;
mod shapes;
mod stats;
mod tables;
mod tiles;

use std::sync::LazyLock;

use actix_web::http::Method;
use actix_web::{HttpRequest, guard, web};

use self::handler::Answer;
use self::query::Query;
use self::route::Route;
use super::metrics::Family;
use super::problem::Problem;

/// Every route, in matching order. The aliases are last, as they match any name.
fn all() -> Vec<Route> {
    let families = [
        tiles::routes,
        documents::routes,
        gis::routes,
        points::routes,
        rows::routes,
        bubbles::routes,
        stats::routes,
        tables::routes,
        clauses::routes,
        shapes::routes,
        highlights::routes,
        advice::routes,
        pictures::routes,
        fonts::routes,
        catalog::routes,
        ogc::routes,
        pages::routes,
        || operations::routes(all),
        aliases::routes,
    ];
    families.into_iter().flat_map(|routes| routes()).collect()
}

pub fn register(app: &mut web::ServiceConfig) {
    // Nearly every request is for a tile, so tiles come first and skip the router's pattern matching, which
    // would take a tenth of a cached tile's time.
    let is_tile = guard::fn_guard(|request| tiles::may_name_tile(request.head().uri.path()));
    app.service(web::scope("").guard(is_tile).default_service(web::to(tiles::tile)));
    app.service(selection::resource());
    for resource in all().into_iter().filter_map(|route| route.resource) {
        app.service(resource);
    }
    app.default_service(web::to(|| async {
        Answer::Err(Problem::not_found("there is no such route; /openapi.json lists them"))
    }));
}

pub fn family(request: &HttpRequest) -> Family {
    match () {
        () if request.method() == Method::POST => Family::Highlight,
        () if tiles::may_name_tile(request.path()) => Family::Tile,
        () => Family::Other,
    }
}

/// Whether the answer must be private, or a cache that ignores query strings could give it to another query.
pub fn depends_on_query(request: &HttpRequest) -> bool {
    static PRIVATE: LazyLock<Vec<&str>> = LazyLock::new(|| {
        all().into_iter().filter(|route| route.is_private).map(|route| route.path).collect()
    });
    if tiles::may_name_tile(request.path()) {
        // Clients add their own parameters to tile URLs, so only the ones that change the tile count.
        return matches!(Query::row_filter(request), Ok(Some(_)))
            || matches!(Query::hexagon(request), Ok(Some(_)))
            || (!request.query_string().is_empty()
                && Query::of(request)
                    .and_then(|query| query.look_of_tiles())
                    .is_ok_and(|look| !look.is_empty()));
    }
    let is_private = |pattern: String| PRIVATE.contains(&&*pattern);
    request.match_info().get("map").is_some()
        && (!request.query_string().is_empty() || request.match_pattern().is_some_and(is_private))
}
