//! Vector and raster tiles: what a URL asks for, and how it is answered.

use std::borrow::Cow;

use actix_web::http::{Method, StatusCode, header};
use actix_web::{HttpRequest, HttpResponse};

use super::composite::Composite;
use super::handler::{Answer, Shared, lacks, unescaped};
use super::query::Query;
use super::route::{READ_METHODS, Route, other_method};
use crate::grid::Address;
use crate::server::cache::{Form, Key};
use crate::server::catalog::{Map, StoreSummary};
use crate::server::config::EmptyStatus;
use crate::server::problem::Problem;
use crate::server::render;
use crate::server::reply::{self, Body, Lifetime};
use crate::server::target::Target;
use crate::store::TileFormat;
use crate::words;

pub fn routes() -> Vec<Route> {
    let (vector, png) = (TileFormat::Vector.content_type(), TileFormat::Png.content_type());
    vec![
        Route::tile("/maps/{map}/{z}/{x}/{y}.mvt", vector, "All vector layers; also as .pbf"),
        Route::tile("/maps/{map}/{layers}/{z}/{x}/{y}.mvt", vector, "Some vector layers"),
        Route::tile("/maps/{map}/{z}/{x}/{y}.png", png, "Density, or a raster tileset's own tile"),
        Route::tile("/maps/{map}/{ramp}/{z}/{x}/{y}.png", png, "Density in another ramp"),
        Route::tile(
            "/{map}/{z}/{x}/{y}",
            "*/*",
            "A tile of a map, or of several between commas, at martin's URL",
        ),
    ]
}

/// The part of a path from the map's name on, if it has the shape of a tile's.
fn from_map(path: &str) -> Option<&str> {
    let slashes = |text: &str| text.bytes().filter(|&byte| byte == b'/').count();
    match path.strip_prefix("/maps/") {
        Some(rest) => matches!(slashes(rest), 3 | 4).then_some(rest),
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
    let Target { map, lifetime, question } =
        state.target(&name, Query::question(&request)?).await?;
    let (y, extension) = match file.split_once('.') {
        None if !request.path().starts_with("/maps/") => (file, map.summary.format.extensions()[0]),
        parts => parts.unwrap_or_default(),
    };
    let form = form(&map, extension, parts.next().map(unescaped), reply::accepts_gzip(&request))?;
    let at = address(map.summary.zooms, [z, x, y])?;

    let (key, format) = (Key::Tile { map: map.token, at, form }, map.summary.format);
    // Boxed, so that a hit does not pay to move the much larger future of a miss.
    let body = if let Some(question) = question {
        Box::pin(render::filtered_tile(&state, map, question, at, form)).await?
    } else if let Some(body) = state.cache.get(&key).await {
        body
    } else {
        Box::pin(render::tile(&state, map, at, form)).await?
    };
    let format = match form {
        Form::Vector { .. } | Form::Bare { .. } if format.is_vector() => format,
        Form::Vector { .. } | Form::Bare { .. } => TileFormat::Vector,
        Form::Density(_) | Form::Picture => TileFormat::of_picture(body.bytes()).unwrap_or(format),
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
        response
            .headers_mut()
            .insert(header::CONTENT_TYPE, header::HeaderValue::from_static(format.content_type()));
    }
    response
}

/// `choice` is the layers or the ramp.
fn form(map: &Map, extension: &str, choice: Option<Cow<str>>, gzip: bool) -> Result<Form, Problem> {
    match (&map.summary.store, extension) {
        (Some(store), "mvt" | "pbf") => {
            if let Some(numbers) = choice.as_ref().and_then(|choice| choice.strip_prefix("points:"))
            {
                return Ok(Form::Bare { columns: column_bits(store, numbers)?, gzip });
            }
            let layers = choice.map(|names| layer_bits(store, &names)).transpose()?.flatten();
            Ok(Form::Vector { layers, gzip })
        }
        (Some(store), "png") if store.has_density => {
            let ramp = choice.map(|name| name.parse()).transpose().map_err(Problem::not_found)?;
            Ok(Form::Density(ramp.unwrap_or_default()))
        }
        (Some(_), "png") => Err(lacks("density")),
        (Some(_), _) => Err(Problem::not_found("a tile's name ends in .mvt, .pbf or .png")),
        (None, _) => match map.summary.format {
            format if choice.is_some() || !format.extensions().contains(&extension) => {
                Err(Problem::not_found(format_args!(
                    "this map's tiles are at {{z}}/{{x}}/{{y}}.{}",
                    format.extensions()[0]
                )))
            }
            TileFormat::Vector | TileFormat::Mlt => Ok(Form::Vector { layers: None, gzip }),
            _ => Ok(Form::Picture),
        },
    }
}

fn address((least, most): (u8, u8), [z, x, y]: [&str; 3]) -> Result<Address, Problem> {
    let no_zoom = || Problem::not_found(format_args!("this map has zooms {least} to {most}"));
    let z = z.parse().ok().filter(|z| (least..=most).contains(z)).ok_or_else(no_zoom)?;
    let outside = || {
        Problem::not_found(format_args!("at zoom {z}, x and y run from 0 to {}", (1u32 << z) - 1))
    };
    x.parse().ok().zip(y.parse().ok()).and_then(|(x, y)| Address::new(z, x, y)).ok_or_else(outside)
}

/// A bit for each column in a list such as `0.3`.
fn column_bits(store: &StoreSummary, numbers: &str) -> Result<u64, Problem> {
    layer_bits(store, "points")?;
    let count = store.columns.min(u64::BITS as usize);
    let unknown = || {
        Problem::not_found(format_args!(
            "after `points:` come column numbers below {count}, between dots"
        ))
    };
    let bit = |number: &str| {
        number.parse().ok().filter(|&n: &usize| n < count).map(|n| 1 << n).ok_or_else(unknown)
    };
    numbers.split_terminator('.').try_fold(0, |bits, number| Ok(bits | bit(number)?))
}

/// A bit for each of the named layers, or `None` if they are all that the map has.
fn layer_bits(store: &StoreSummary, names: &str) -> Result<Option<u8>, Problem> {
    let known = store.vector_layers.iter().copied();
    let mut bits = 0u8;
    for name in names.split(',') {
        let unknown = || {
            Problem::not_found(format_args!("this map's layers are {}", words::list(known.clone())))
        };
        bits |= 1 << known.clone().position(|layer| layer == name).ok_or_else(unknown)?;
    }
    Ok((bits.count_ones() as usize != known.count()).then_some(bits))
}
