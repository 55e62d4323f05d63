//! The routes, one family a file.

mod catalog;
mod documents;
mod fonts;
mod interest;
mod pages;
mod points;
mod query;
mod shapes;
mod tiles;

use std::borrow::Cow;

use actix_web::http::Method;
use actix_web::{FromRequest, Handler, HttpRequest, HttpResponse, Resource, Responder, guard, web};

use super::State;
use super::problem::Problem;

type Shared = web::Data<State>;
type Answer = Result<HttpResponse, Problem>;

pub fn register(app: &mut web::ServiceConfig) {
    // Nearly every request is for a tile, so tiles come first, and skip the router's patterns:
    // matching those took a tenth of a cached tile's time.
    let is_tile = guard::fn_guard(|request| tiles::may_name_tile(request.head().uri.path()));
    app.service(web::scope("").guard(is_tile).default_service(web::to(tiles::tile)))
        .service(get("/maps/{map}/vector.json", documents::vector))
        .service(get("/maps/{map}/raster.json", documents::raster))
        .service(get("/maps/{map}/style.json", documents::style))
        .service(get("/maps/{map}/points", points::viewport))
        .service(get("/maps/{map}/points/{id}", points::one))
        .service(get("/maps/{map}/shapes/{id}", shapes::one))
        .service(get("/maps/{map}/starts", interest::starts))
        .service(
            web::resource("/maps/{map}/highlight")
                .route(web::post().to(interest::highlight))
                .route(web::method(Method::OPTIONS).to(interest::preflight))
                .default_service(web::to(|| async {
                    Answer::Err(Problem::wrong_method(interest::METHODS))
                })),
        )
        .service(get("/fonts/{stack}/{range}", fonts::glyphs))
        .service(get("/maps/{map}/", pages::viewer))
        .service(get("/maps/{map}", pages::add_slash))
        .service(get("/maps", catalog::maps))
        .service(get("/health", catalog::health))
        .service(get("/assets/{file}", pages::asset))
        .service(get("/", pages::index))
        .default_service(web::to(unknown));
}

/// A resource that answers GET and HEAD.
fn get<F, Args>(path: &str, handler: F) -> Resource
where
    F: Handler<Args, Output: Responder + 'static>,
    Args: FromRequest + 'static,
{
    let refuse = || async { Answer::Err(Problem::wrong_method("GET, HEAD")) };
    web::resource(path)
        .route(web::get().to(handler.clone()))
        .route(web::method(Method::HEAD).to(handler))
        .default_service(web::to(refuse))
}

async fn unknown() -> Answer {
    Err(Problem::not_found("there is no such route; /maps lists the maps and their URLs"))
}

/// A named part of the route's path.
fn segment<'a>(request: &'a HttpRequest, name: &str) -> Cow<'a, str> {
    // The router has already undone every escape but those of `%`, `/` and `+`.
    unescaped(request.match_info().query(name))
}

fn unescaped(text: &str) -> Cow<'_, str> {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy()
}
