//! The documents that tell a web client how to draw a map: TileJSON and styles.

use actix_web::HttpRequest;
use serde_json::Value;

use super::handler::{Answer, Shared, lacks, target};
use super::query::Query;
use super::route::Route;
use crate::advice::{MapType, Tone};
use crate::filtered::Fitting;
use crate::layers::density;
use crate::server::catalog::Content;
use crate::server::problem::Problem;
use crate::server::reply::{self, JSON, Lifetime};
use crate::server::target::Target;
use crate::store::Manifest;
use crate::style::{self, Choices, Options, Ramp, foreign, tilejson};
use crate::words;

pub const STYLE_QUERY: &[&str] = &["type", "tone", "colour", "ramp"];

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/maps/{map}/vector.json", vector, JSON, "TileJSON for the vector tiles")
            .answer("TileJSON")
            .query(&["layers"]),
        Route::get("/maps/{map}/raster.json", raster, JSON, "TileJSON for the raster tiles")
            .answer("TileJSON")
            .query(&["ramp"]),
        Route::get("/maps/{map}/style.json", style, JSON, "A complete MapLibre style")
            .answer("Style")
            .query(&["type", "tone", "colour", "ramp", "zoom"]),
    ]
}

async fn vector(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    Ok(reply::json(&request, &tile_json(&request, &state, &target, true).await?, Lifetime::Short))
}

async fn raster(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    Ok(reply::json(&request, &tile_json(&request, &state, &target, false).await?, Lifetime::Short))
}

pub async fn tile_json(
    request: &HttpRequest,
    state: &Shared,
    target: &Target,
    is_vector: bool,
) -> Result<Value, Problem> {
    let (map, links) = (&target.map, state.links(request, target)?);
    state.check(target).await?;
    let fitted = if is_vector {
        None
    } else {
        state.fitted(target, Fitting::of([MapType::Heatmap])).await?
    };
    let (open, query) = (state.open(map).await?, Query::of(request)?);
    let document = match &open.content {
        Content::Store(store) if is_vector => {
            let layers = query.get::<String>("layers")?;
            let layers = layers.map(|names| named_layers(&store.manifest, &names)).transpose()?;
            tilejson::vector(&store.about, &store.manifest, &links, open.bounds, layers.as_deref())
        }
        Content::Store(store) if store.manifest.has(density::NAME) => tilejson::raster(
            &store.about,
            fitted.as_ref().unwrap_or(&store.manifest),
            &links,
            query.get("ramp")?,
        ),
        Content::Store(_) => return Err(lacks("density")),
        Content::Foreign(tileset) if is_vector == map.summary.format.is_vector() => {
            tilejson::foreign(&tileset.description, &links)
        }
        Content::Foreign(_) => {
            let other = if is_vector { "raster" } else { "vector" };
            return Err(Problem::not_found(format_args!(
                "this map has {other} tiles, so use {other}.json"
            )));
        }
    };
    Ok(document)
}

/// In the map's own order, so that one choice of layers has one URL.
fn named_layers(manifest: &Manifest, names: &str) -> Result<Vec<&'static str>, Problem> {
    let (known, names) = (manifest.vector_layer_names(), names.split(',').map(str::trim));
    if names.clone().any(|name| known.clone().all(|layer| layer != name)) {
        return Err(Problem::invalid(
            "layers",
            format_args!("this map's layers are {}", words::list(known)),
        ));
    }
    Ok(known.filter(|layer| names.clone().any(|name| name == *layer)).collect())
}

async fn style(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    let links = state.links(&request, &target)?;
    let fitted = fitted_for_style(&request, &state, &target, |manifest| {
        options(&request, manifest, None, |_| true)
    })
    .await?;
    let document = match &state.open(&target.map).await?.content {
        Content::Store(store) => style::style(
            &store.about,
            fitted.as_ref().unwrap_or(&store.manifest),
            &links,
            &state.fonts,
            options(&request, &store.manifest, None, |_| true)?,
        ),
        Content::Foreign(tileset) => foreign::style(
            &tileset.description,
            &links,
            Query::of(&request)?.get("tone")?.unwrap_or_default(),
        ),
    };
    Ok(reply::json(&request, &document, Lifetime::Short))
}

/// With a filter, the manifest that is fitted for a style's type, at the query's zoom or else at all.
pub async fn fitted_for_style(
    request: &HttpRequest,
    state: &Shared,
    target: &Target,
    options: impl Fn(&Manifest) -> Result<Options, Problem>,
) -> Result<Option<Manifest>, Problem> {
    if target.question.is_none() {
        return Ok(None);
    }
    state.check(target).await?;
    let fitting = {
        let open = state.open(&target.map).await?;
        let manifest = &open.store()?.manifest;
        let (first, last) = (manifest.min_zoom, manifest.max_zoom);
        let zooms =
            Query::of(request)?.zoom((first, last))?.map_or(first..=last, |zoom| zoom..=zoom);
        Fitting { types: vec![options(manifest)?.map_type], zooms }
    };
    state.fitted(target, fitting).await
}

/// What the query asks for and, where it is silent, `tone` and the best type that `suits`, or else
/// the advice.
pub fn options(
    request: &HttpRequest,
    manifest: &Manifest,
    tone: Option<Tone>,
    suits: fn(&MapType) -> bool,
) -> Result<Options, Problem> {
    let (query, choices) = (Query::of(request)?, Choices::of(manifest));
    let Options { map_type, tone, colour, .. } = choices.options(query.get("tone")?.or(tone));
    let map_type =
        query.get("type")?.or_else(|| choices.types().into_iter().find(suits)).unwrap_or(map_type);
    if !manifest.has(map_type.needs()) {
        return Err(lacks(map_type.needs()));
    }
    let colour = query.get("colour")?.unwrap_or(colour);
    Ok(Options {
        map_type,
        tone,
        colour,
        ramp: query.get("ramp")?.unwrap_or(Ramp::made_from(colour, tone)),
    })
}
