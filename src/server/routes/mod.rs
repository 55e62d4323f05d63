//! The routes, one family a file.

mod catalog;
mod documents;
mod pages;
mod points;
mod query;
mod tiles;

use actix_web::http::{Method, StatusCode};
use actix_web::{FromRequest, Handler, HttpRequest, HttpResponse, Resource, Responder, web};

use super::State;
use super::problem::Problem;

type Shared = web::Data<State>;
type Answer = Result<HttpResponse, Problem>;

pub fn register(app: &mut web::ServiceConfig) {
    // Routes are tried in order, and nearly every request is for a tile.
    app.service(get("/maps/{map}/{z}/{x}/{file}", tiles::tile))
        .service(get("/maps/{map}/{choice}/{z}/{x}/{file}", tiles::tile))
        .service(get("/maps/{map}/vector.json", documents::vector))
        .service(get("/maps/{map}/raster.json", documents::raster))
        .service(get("/maps/{map}/style.json", documents::style))
        .service(get("/maps/{map}/points", points::viewport))
        .service(get("/maps/{map}/points/{id}", points::one))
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
    let refuse =
        || async { Answer::Err(Problem::new(StatusCode::METHOD_NOT_ALLOWED, "use GET or HEAD")) };
    web::resource(path)
        .route(web::get().to(handler.clone()))
        .route(web::method(Method::HEAD).to(handler))
        .default_service(web::to(refuse))
}

async fn unknown() -> Answer {
    Err(Problem::not_found("there is no such route; /maps lists the maps and their URLs"))
}

/// A named part of the route's path.
fn segment<'a>(request: &'a HttpRequest, name: &str) -> std::borrow::Cow<'a, str> {
    // The router has already undone every escape but those of `%`, `/` and `+`.
    percent_encoding::percent_decode_str(request.match_info().query(name)).decode_utf8_lossy()
}
