//! The list of maps, the viewer, and the files that they load. Every link is relative, so the
//! pages work under any path prefix.

use actix_web::http::header::{self, HeaderValue};
use actix_web::{HttpRequest, HttpResponse};

use super::handler::{Answer, Shared, segment};
use super::route::Route;
use super::{catalog, explorer};
use crate::advice::Tone;
use crate::server::assets;
use crate::server::lifetime::Lifetime;
use crate::server::problem::Problem;
use crate::server::reply::{self, HTML};
use crate::web;

const INDEX: &str = include_str!("../../viewer/index.html");
const VIEWER: &str = include_str!("../../viewer/viewer.html");

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/", index, HTML, "The list of maps"),
        Route::get("/maps/{map}/", viewer, HTML, "The viewer"),
        Route::get("/maps/{map}", add_slash, HTML, "A redirect to the viewer"),
        // The router's pattern also matches files in subfolders. OpenAPI gets the simpler `path`.
        Route {
            path: "/assets/{file}",
            ..Route::get("/assets/{file:.+}", asset, "*/*", "One of the viewer's files")
        },
    ]
}

async fn index(request: HttpRequest, state: Shared) -> Answer {
    let maps = state.all_maps().await?;
    let entries = state.queries.run(move || Ok(catalog::entries(&maps, "."))).await?;
    page(&request, &state, INDEX, &entries)
}

async fn viewer(request: HttpRequest, state: Shared) -> Answer {
    let (map, _) = state.map(&segment(&request, "map")).await?;
    let maps = state.all_maps().await?;
    let open = state.open(&map).await?;
    page(&request, &state, VIEWER, &explorer::data(&state, &map, &open.content, &maps).to_string())
}

async fn add_slash(request: HttpRequest, state: Shared) -> Answer {
    let (map, _) = state.map(&segment(&request, "map")).await?;
    let query = request.uri().query().map_or(String::new(), |query| format!("?{query}"));
    Ok(redirect(format!("..{}/{query}", map.path())))
}

async fn asset(request: HttpRequest) -> Answer {
    let name = segment(&request, "file");
    if let Some(url) = web::elsewhere(&name) {
        return Ok(redirect(url));
    }
    let asset = assets::find(&name).ok_or_else(|| Problem::not_found("there is no such asset"))?;
    let body = asset.body(reply::accepts_gzip(&request));
    Ok(body.reply(&request, asset.content_type(), Lifetime::Revalidate))
}

fn redirect(location: String) -> HttpResponse {
    HttpResponse::TemporaryRedirect().insert_header((header::LOCATION, location)).finish()
}

/// An HTML page with `data` in its JSON script element. `<` is escaped so that user text cannot close it.
fn page(request: &HttpRequest, state: &Shared, template: &str, data: &str) -> Answer {
    let html = template.replace("{{data}}", &data.replace('<', "\\u003c"));
    let policy = HeaderValue::try_from(security_policy(state)).map_err(Problem::internal)?;
    let mut response = reply::text(request, html, HTML, Lifetime::Revalidate);
    let headers = response.headers_mut();
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::CONTENT_SECURITY_POLICY, policy);
    Ok(response)
}

/// The Content-Security-Policy: no inline script or style, and only this server and the configured hosts.
fn security_policy(state: &Shared) -> String {
    let origin = |url: Option<String>| {
        url.map_or(String::new(), |url| {
            format!(" {}", url.split('/').take(3).collect::<Vec<_>>().join("/"))
        })
    };
    let library = origin(web::elsewhere("maplibre-gl.mjs"));
    let data = origin(state.public_url.as_ref().map(ToString::to_string))
        + &origin(state.online_basemap.style(Tone::default()));
    format!(
        "default-src 'none'; script-src 'self'{library}; style-src 'self'{library}; worker-src 'self' blob:{library}; \
         img-src 'self' data: blob:{data}; connect-src 'self'{data}; base-uri 'none'; form-action 'none'"
    )
}
