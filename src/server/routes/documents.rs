//! The documents that tell a web client how to draw a map: TileJSON and styles.

use actix_web::HttpRequest;
use serde_json::Value;

use super::basemap::Basemap;
use super::handler::{Answer, Shared, target};
use super::look;
use super::query::Query;
use super::route::Route;
use crate::advice::{MapType, Tone};
use crate::layers::{Figure, hexbins};
use crate::measure::Variable;
use crate::server::catalog::Content;
use crate::server::lifetime::Lifetime;
use crate::server::problem::Problem;
use crate::server::reply::{self, JSON};
use crate::server::target::Target;
use crate::store::{Granularity, Manifest};
use crate::style::{self, By, Client, Look, Options, Raster, foreign, tilejson};
use crate::view::Fitting;
use crate::words;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/maps/{map}/vector.json", vector, JSON, "TileJSON for the vector tiles")
            .answer("TileJSON")
            .query(&["layers", "hexagon", "expand", "by", "per", "versus", "change"]),
        Route::get("/maps/{map}/raster.json", raster, JSON, "TileJSON for the raster tiles")
            .answer("TileJSON")
            .query(&[
                "type",
                "tone",
                "ramp",
                "bandwidth",
                "scale",
                "by",
                "versus",
                "change",
                "breaks",
                "colours",
                "mark_size",
            ]),
        Route::get("/maps/{map}/style.json", style, JSON, "A complete MapLibre style")
            .answer("Style")
            .look_and(look::QUERY),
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
    let query = Query::of(request)?;
    let look = query.look_of_tiles()?.over(&target.look).only(&Look::OF_TILES);
    let links = links.with_look(&look);
    let smoothing = query.get("bandwidth")?.unwrap_or_default();
    let granularity = Granularity { smoothing, ..Granularity::default() };
    let raster = match (query.get("type")?, query.get("ramp")?) {
        _ if is_vector => None,
        (Some(MapType::Dots), ramp) => {
            Some(Raster::Dots(query.get("tone")?.or(ramp.and(Some(Tone::default()))), ramp))
        }
        (_, None) if granularity == Granularity::default() => None,
        (_, ramp) => Some(Raster::Density(ramp.unwrap_or_default(), granularity.smoothing)),
    };
    let is_density = !is_vector
        && look.is_empty()
        && map.summary.store.is_some()
        && !matches!(raster, Some(Raster::Dots(..)));
    let fitting = Fitting { granularity, ..Fitting::of([MapType::Heatmap]) };
    let fitted = if is_density { state.fitted(target, fitting).await? } else { None };

    let open = state.open(map).await?;
    let document = match &open.content {
        Content::Store(store) if is_vector => {
            let layers = query.get::<String>("layers")?;
            let layers = layers.map(|names| named_layers(&store.manifest, &names)).transpose()?;
            let hexagon = look::other_width(store, query.get("hexagon")?);
            let layers = layers.as_deref();
            let mut manifest = store.manifest.clone();
            if let Some(Variable::Measure(_)) = By::of_vector_tiles(&look, &manifest)? {
                manifest.plan.set(Figure::PLAN_KEY, &true);
            }
            if look.expands() {
                manifest.plan.set(hexbins::EXPANSION_ZOOM, &true);
            }
            tilejson::vector(&store.about, &manifest, &links, open.bounds, layers, hexagon)
        }
        Content::Store(store) => {
            look::require(store, raster.unwrap_or_default().needs())?;
            let manifest = fitted.as_ref().unwrap_or(&store.manifest);
            let resolution = query.get("scale")?.unwrap_or_default();
            let mut document =
                tilejson::raster(&store.about, manifest, &links, (raster, resolution));
            if !look.is_empty() {
                Options::of_raster(&look, raster.unwrap_or_default(), manifest)?;
                // Those scales are the density's. A style's legend has the look's.
                document.as_object_mut().map(|keys| keys.shift_remove("stipple:scales"));
            }
            document
        }
        Content::Foreign(tileset) if is_vector == map.summary.format.is_vector() => {
            tilejson::foreign(&tileset.description, &links)
        }
        Content::Foreign(_) => {
            let other = if is_vector { "raster" } else { "vector" };
            let why = format!("this map has {other} tiles, so use {other}.json");
            return Err(Problem::not_found(why));
        }
    };
    Ok(document)
}

/// Parses a list of layer names. Returns them in the map's order, so that one set of layers has one URL.
fn named_layers(manifest: &Manifest, names: &str) -> Result<Vec<&'static str>, Problem> {
    let (known, names) = (manifest.vector_layer_names(), names.split(',').map(str::trim));
    if names.clone().any(|name| known.clone().all(|layer| layer != name)) {
        let why = format!("this map's layers are {}", words::list(known));
        return Err(Problem::invalid("layers", why));
    }
    Ok(known.filter(|layer| names.clone().any(|name| name == *layer)).collect())
}

async fn style(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    let links = state.links(&request, &target)?;
    if let Content::Foreign(tileset) = &state.open(&target.map).await?.content
        && target.row_filter.is_none()
    {
        let tone = Query::of(&request)?.get("tone")?.unwrap_or_default();
        let document = foreign::style(&tileset.description, &links, tone);
        return Ok(reply::json(&request, &document, Lifetime::Short));
    }
    let (options, zooms) = look::of_style(&request, &state, &target, Client::Web).await?;
    let map = state.resolve(&target, options, zooms).await?;
    let mut style = style::style(&map, &links, &state.fonts);
    if let Some(basemap) = Basemap::asked(&request, &state).await?
        && let Some(streets) = basemap.streets()
    {
        streets.add_to(&mut style, map.options.tone, &basemap.url);
    }
    Ok(reply::json(&request, &style, Lifetime::Short))
}
