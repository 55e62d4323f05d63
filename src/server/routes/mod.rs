//! The routes, one family a file. Each is declared once, for both the router and OpenAPI.

mod advice;
mod aliases;
mod catalog;
mod composite;
mod documents;
mod explorer;
mod fonts;
mod gis;
mod highlights;
mod openapi;
mod operations;
mod pages;
mod points;
mod query;
mod route;
mod shapes;
mod tiles;

use std::borrow::Cow;
use std::sync::Arc;

use actix_web::http::Method;
use actix_web::{HttpRequest, HttpResponse, guard, web};

use self::route::Route;
use super::State;
use super::catalog::Map;
use super::metrics::Family;
use super::problem::Problem;
use super::reply::Lifetime;

type Shared = web::Data<State>;
type Answer = Result<HttpResponse, Problem>;

/// The aliases are last, as they match any name.
fn all() -> impl Iterator<Item = Route> {
    let families = [
        tiles::routes,
        documents::routes,
        gis::routes,
        points::routes,
        shapes::routes,
        highlights::routes,
        advice::routes,
        fonts::routes,
        catalog::routes,
        pages::routes,
        operations::routes,
        aliases::routes,
    ];
    families.into_iter().flat_map(|routes| routes())
}

pub fn register(app: &mut web::ServiceConfig) {
    // Nearly every request is for a tile, so tiles come first, and skip the router's patterns:
    // matching those took a tenth of a cached tile's time.
    let is_tile = guard::fn_guard(|request| tiles::may_name_tile(request.head().uri.path()));
    app.service(web::scope("").guard(is_tile).default_service(web::to(tiles::tile)));
    for resource in all().filter_map(|route| route.resource) {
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

/// The map that the route's path names, and how long its tiles may be kept.
async fn named_map(request: &HttpRequest, state: &Shared) -> Result<(Arc<Map>, Lifetime), Problem> {
    state.map(&segment(request, "map")).await
}

/// A named part of the route's path.
fn segment<'a>(request: &'a HttpRequest, name: &str) -> Cow<'a, str> {
    // The router has already undone every escape but those of `%`, `/` and `+`.
    unescaped(request.match_info().query(name))
}

fn unescaped(text: &str) -> Cow<'_, str> {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy()
}

fn lacks(layer: &str) -> Problem {
    Problem::not_found(format_args!("this map was built without the {layer} layer"))
}
