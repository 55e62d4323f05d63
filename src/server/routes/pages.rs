//! The list of maps, the viewer, and the files that they load. Every link is relative, so the
//! pages work under any path prefix.

use actix_web::http::header::{self, HeaderValue};
use actix_web::{HttpRequest, HttpResponse};
use serde_json::json;

use super::{Answer, Route, Shared, catalog, named_map, segment};
use crate::server::assets;
use crate::server::problem::Problem;
use crate::server::reply::{self, Body, HTML, Lifetime};

const INDEX: &str = include_str!("../../viewer/index.html");
const VIEWER: &str = include_str!("../../viewer/viewer.html");

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/", index, HTML, "The list of maps"),
        Route::get("/maps/{map}/", viewer, HTML, "The viewer"),
        Route::get("/maps/{map}", add_slash, HTML, "A redirect to the viewer"),
        Route::get("/assets/{file}", asset, "*/*", "One of the viewer's files"),
    ]
}

async fn index(request: HttpRequest, state: Shared) -> HttpResponse {
    let maps: Vec<_> = state.catalog.maps().iter().map(|map| catalog::entry(map, ".")).collect();
    page(&request, INDEX, &json!(maps))
}

async fn viewer(request: HttpRequest, state: Shared) -> Answer {
    let (map, _) = named_map(&request, &state).await?;
    Ok(page(&request, VIEWER, &catalog::entry(&map, "../..")))
}

async fn add_slash(request: HttpRequest, state: Shared) -> Answer {
    let (map, _) = named_map(&request, &state).await?;
    Ok(redirect(format!("..{}/", map.path())))
}

async fn asset(request: HttpRequest) -> Answer {
    let name = segment(&request, "file");
    if let Some(url) = assets::elsewhere(&name) {
        return Ok(redirect(url));
    }
    let asset = assets::find(&name).ok_or_else(|| Problem::not_found("there is no such asset"))?;
    let body = asset.body(reply::accepts_gzip(&request));
    Ok(body.reply(&request, asset.content_type(), Lifetime::Revalidate))
}

fn redirect(location: String) -> HttpResponse {
    HttpResponse::TemporaryRedirect().insert_header((header::LOCATION, location)).finish()
}

/// A page with `data` in its JSON script element, which no `<` in a user's text can then close.
fn page(request: &HttpRequest, template: &str, data: &serde_json::Value) -> HttpResponse {
    let html = template.replace("{{data}}", &data.to_string().replace('<', "\\u003c"));
    let mut response =
        Body::text(html, reply::accepts_gzip(request)).reply(request, HTML, Lifetime::Revalidate);
    response
        .headers_mut()
        .insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}
