//! Vector and density tiles.

use std::sync::{Arc, LazyLock};

use actix_web::HttpRequest;
use actix_web::http::Method;

use super::{Answer, Shared, unescaped};
use crate::encode::gzip::{self, Deflater};
use crate::encode::{mvt, png};
use crate::grid::TileId;
use crate::layers::Kind;
use crate::server::State;
use crate::server::cache::{Form, Key};
use crate::server::catalog::Map;
use crate::server::problem::Problem;
use crate::server::reply::{self, Body};
use crate::store::{Fault, Manifest, Store};
use crate::style::Ramp;
use crate::words;

const MVT: &str = "application/vnd.mapbox-vector-tile";
const PNG: &str = "image/png";

/// A 404 would make MapLibre show another zoom, and a 204 makes QGIS log errors.
static CLEAR: LazyLock<Body> =
    LazyLock::new(|| Body::new(png::blank(&Ramp::default().palette()), false));

/// Whether a path has the shape of `/maps/{map}[/{layers or ramp}]/{z}/{x}/{y}.{extension}`.
pub fn may_name_tile(path: &str) -> bool {
    path.strip_prefix("/maps/")
        .is_some_and(|rest| matches!(rest.bytes().filter(|&b| b == b'/').count(), 3 | 4))
}

pub async fn tile(request: HttpRequest, state: Shared) -> Answer {
    if !matches!(*request.method(), Method::GET | Method::HEAD) {
        return Err(Problem::wrong_method("GET, HEAD"));
    }
    let mut parts = request.path().trim_start_matches('/').split('/');
    let [file, x, z] = [(); 3].map(|()| parts.next_back().unwrap_or_default());
    let (map, lifetime) = state.catalog.find(&unescaped(parts.nth(1).unwrap_or_default()))?;
    let (manifest, choice) = (&map.store.manifest, parts.next().map(unescaped));
    let (y, extension) = file.split_once('.').unwrap_or_default();
    let (form, content_type) = match extension {
        "mvt" | "pbf" => {
            let layers = choice.map(|names| layer_bits(manifest, &names)).transpose()?.flatten();
            (Form::Vector { layers, gzip: reply::accepts_gzip(&request) }, MVT)
        }
        "png" if manifest.has(Kind::Density) => {
            let ramp = choice.map(|name| name.parse()).transpose().map_err(Problem::not_found)?;
            (Form::Density(ramp.unwrap_or_default()), PNG)
        }
        "png" => return Err(Problem::not_found("this map was built without the density layer")),
        _ => return Err(Problem::not_found("a tile's name ends in .mvt, .pbf or .png")),
    };
    let tile = tile_id(manifest, [z, x, y])?;
    let key = Key::Tile { map: map.token, tile, form };
    let body = state.cache.get_or_make(key, make(&state, map, tile, form)).await?;
    Ok(body.reply(&request, content_type, lifetime))
}

fn tile_id(manifest: &Manifest, [z, x, y]: [&str; 3]) -> Result<TileId, Problem> {
    let zoom = z.parse().ok().filter(|&zoom| manifest.has_zoom(zoom)).ok_or_else(|| {
        Problem::not_found(format_args!(
            "this map has zooms {} to {}",
            manifest.min_zoom, manifest.max_zoom
        ))
    })?;
    x.parse().ok().zip(y.parse().ok()).and_then(|(x, y)| TileId::new(zoom, x, y)).ok_or_else(|| {
        Problem::not_found(format_args!(
            "at zoom {zoom}, x and y run from 0 to {}",
            zoom.tiles_across() - 1
        ))
    })
}

/// A bit for each of the named layers, or `None` if they are all that the map has.
fn layer_bits(manifest: &Manifest, names: &str) -> Result<Option<u8>, Problem> {
    let known = manifest.vector_layer_names();
    let mut bits = 0u8;
    for name in names.split(',') {
        let unknown = || {
            Problem::not_found(format_args!("this map's layers are {}", words::list(known.clone())))
        };
        bits |= 1 << known.clone().position(|layer| layer == name).ok_or_else(unknown)?;
    }
    Ok((bits.count_ones() as usize != known.count()).then_some(bits))
}

async fn make(state: &State, map: &Arc<Map>, tile: TileId, form: Form) -> Result<Body, Problem> {
    let map = Arc::clone(map);
    match form {
        Form::Vector { layers, gzip } => match map.store.vector_tile(tile)? {
            // One read from the page cache costs less than a hand-over to another thread.
            Some(stored) if gzip && layers.is_none() => Ok(Body::new(stored, true)),
            Some(stored) => {
                let job = move || {
                    repack(&map.store.manifest, &stored, layers, gzip).ok_or_else(|| damaged(tile))
                };
                state.workers.run(job).await
            }
            None => Ok(Body::new(Vec::new(), false)),
        },
        Form::Density(ramp) => state.workers.run(move || density(&map.store, tile, ramp)).await,
    }
}

fn repack(manifest: &Manifest, stored: &[u8], layers: Option<u8>, gzip: bool) -> Option<Body> {
    let mut tile = gzip::inflate(stored)?;
    if let Some(bits) = layers {
        let place = |name: &str| manifest.vector_layer_names().position(|layer| layer == name);
        tile = mvt::subset(&tile, |name| place(name).is_some_and(|place| bits >> place & 1 == 1))?;
    }
    let gzip = gzip && !tile.is_empty();
    Some(Body::new(if gzip { Deflater::default().gzip(&tile) } else { tile }, gzip))
}

fn density(store: &Store, tile: TileId, ramp: Ramp) -> Result<Body, Problem> {
    let manifest = &store.manifest;
    let picture = match &manifest.plan.density {
        Some(plan) if manifest.density_drawn_to.is_none_or(|last| tile.zoom > last) => {
            let pixels = store.draw_density(plan, tile)?;
            pixels.map(|pixels| png::encode(&pixels, &ramp.palette(), &mut Deflater::default()))
        }
        _ => {
            let recolour = |stored: Vec<u8>| {
                png::recolour(&stored, &ramp.palette()).ok_or_else(|| damaged(tile))
            };
            store.density_tile(tile)?.map(recolour).transpose()?
        }
    };
    Ok(picture.map_or_else(|| CLEAR.clone(), |picture| Body::new(picture, false)))
}

fn damaged(tile: TileId) -> Problem {
    Fault::damaged(format_args!("tile {tile}")).into()
}
