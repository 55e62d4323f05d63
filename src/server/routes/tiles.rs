//! Vector and raster tiles: what a URL asks for, and how it is answered.

use actix_web::http::{Method, StatusCode, header};
use actix_web::{HttpRequest, HttpResponse};

use super::composite::Composite;
use super::form::{TileRequest, form};
use super::handler::{Answer, Shared, unescaped};
use super::query::Query;
use super::route::{READ_METHODS, Route, other_method};
use crate::grid::{Address, Resolution};
use crate::server::cache::{Key, TileForm};
use crate::server::config::EmptyStatus;
use crate::server::lifetime::Lifetime;
use crate::server::problem::Problem;
use crate::server::render;
use crate::server::reply::{self, Body};
use crate::store::TileFormat;
use crate::style::Look;

pub fn routes() -> Vec<Route> {
    let (vector, png) = (TileFormat::Vector.content_type(), TileFormat::Png.content_type());
    vec![
        Route::tile("/maps/{map}/{z}/{x}/{y}.mvt", vector, "All vector layers; also as .pbf")
            .query(&["hexagon", "expand", "by", "per", "versus", "change"]),
        Route::tile("/maps/{map}/{layers}/{z}/{x}/{y}.mvt", vector, "Some vector layers")
            .query(&["hexagon", "expand", "by", "per", "versus", "change"]),
        Route::tile("/maps/{map}/{z}/{x}/{y}.png", png, "Density, or a raster tileset's own tile"),
        Route::tile("/maps/{map}/{ramp}/{z}/{x}/{y}.png", png, "Density in another ramp"),
        Route::tile("/maps/{map}/dots/{z}/{x}/{y}.png", png, "Every point as a dot"),
        Route::tile(
            "/maps/{map}/{z}/{x}/{y}@2x.png",
            png,
            "Density at 1,024 px; any of a map's rasters takes @2x",
        ),
        Route::tile(
            "/{map}/{z}/{x}/{y}",
            "*/*",
            "A tile of a map, or of several between commas, at martin's URL",
        ),
    ]
}

/// The part of a path from the map's name on, if the path has as many segments as a tile URL.
fn from_map(path: &str) -> Option<&str> {
    let slashes = |text: &str| text.bytes().filter(|&byte| byte == b'/').count();
    match path.strip_prefix("/maps/") {
        Some(rest) => matches!(slashes(rest), 3 | 4).then_some(rest),
        None if path.starts_with("/ogc/collections/") => None,
        None => path.strip_prefix('/').filter(|rest| slashes(rest) == 3),
    }
}

pub fn may_name_tile(path: &str) -> bool {
    from_map(path).is_some()
}

pub async fn tile(request: HttpRequest, state: Shared) -> Answer {
    if !matches!(*request.method(), Method::GET | Method::HEAD) {
        return other_method(&request, READ_METHODS);
    }
    let mut parts = from_map(request.path()).unwrap_or_default().split('/');
    let [file, x, z] = [(); 3].map(|()| parts.next_back().unwrap_or_default());
    let name = unescaped(parts.next().unwrap_or_default());
    if Composite::is_named_by(&name, &state) && !request.path().starts_with("/maps/") {
        return Box::pin(composite(&request, &state, &name, [z, x, file])).await;
    }
    let mut target = state.target(&name, Query::row_filter(&request)?).await?;
    if !request.query_string().is_empty() || !target.look.is_empty() {
        target.look =
            Query::of(&request)?.look_of_tiles()?.over(&target.look).only(&Look::OF_TILES);
    }
    let (map, lifetime) = (&target.map, target.lifetime);
    let (y, extension) = match file.split_once('.') {
        None if !request.path().starts_with("/maps/") => (file, map.summary.format.extensions()[0]),
        parts => parts.unwrap_or_default(),
    };
    let (y, resolution) = match y.strip_suffix("@2x").or_else(|| y.strip_suffix("%402x")) {
        Some(y) => (y, Resolution::Double),
        None => (y, Resolution::Single),
    };
    let (choice, hexagon) = (parts.next().map(unescaped), Query::hexagon(&request)?);
    let gzip = reply::accepts_gzip(&request);
    let asked = TileRequest { choice: choice.as_deref(), resolution, extension, hexagon, gzip };
    let form = form(map, asked)?;
    let at = address(map.summary.zooms, [z, x, y])?;

    let (key, format) = (Key::Tile { map: map.serial, at, form }, map.summary.format);
    // Box the futures, so that a cache hit does not pay to move the much larger future of a miss.
    let body = if target.row_filter.is_some() || !target.look.is_empty() {
        Box::pin(render::custom_tile(&state, target, at, form)).await?
    } else if let Some(body) = state.cache.get(&key).await {
        body
    } else {
        Box::pin(render::tile(&state, target.map, at, form)).await?
    };
    let format = match form {
        TileForm::Raster(..) | TileForm::Picture => {
            TileFormat::of_picture(body.bytes()).unwrap_or(format)
        }
        _ if format.is_vector() => format,
        _ => TileFormat::Vector,
    };
    Ok(respond(&request, &state, body, format, lifetime))
}

async fn composite(
    request: &HttpRequest,
    state: &Shared,
    names: &str,
    [z, x, file]: [&str; 3],
) -> Answer {
    let composite = Composite::find(names, request, state).await?;
    let y = file.strip_suffix(".mvt").or(file.strip_suffix(".pbf")).unwrap_or(file);
    let (at, lifetime) = (address(composite.zooms(), [z, x, y])?, composite.lifetime);
    let body = composite.tile(state, at, reply::accepts_gzip(request)).await?;
    Ok(respond(request, state, body, TileFormat::Vector, lifetime))
}

fn respond(
    request: &HttpRequest,
    state: &Shared,
    body: Body,
    format: TileFormat,
    lifetime: Lifetime,
) -> HttpResponse {
    let mut response = body.reply(request, format.content_type(), lifetime);
    if response.status() == StatusCode::NO_CONTENT && state.empty_status == EmptyStatus::Ok {
        *response.status_mut() = StatusCode::OK;
        let content_type = header::HeaderValue::from_static(format.content_type());
        response.headers_mut().insert(header::CONTENT_TYPE, content_type);
    }
    response
}

fn address((least, most): (u8, u8), [z, x, y]: [&str; 3]) -> Result<Address, Problem> {
    let no_zoom = || Problem::not_found(format_args!("this map has zooms {least} to {most}"));
    let z = z.parse().ok().filter(|z| (least..=most).contains(z)).ok_or_else(no_zoom)?;
    let outside = || {
        Problem::not_found(format_args!("at zoom {z}, x and y run from 0 to {}", (1u32 << z) - 1))
    };
    x.parse().ok().zip(y.parse().ok()).and_then(|(x, y)| Address::new(z, x, y)).ok_or_else(outside)
}
