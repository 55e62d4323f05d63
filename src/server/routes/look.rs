//! The style options of a request: its query parameters, with the advice as defaults.

use actix_web::HttpRequest;

use super::handler::{Shared, lacks};
use super::query::Query;
use crate::advice::{MapType, Tone};
use crate::grid::Resolution;
use crate::layers::hexbins::{self, Width};
use crate::layers::{dots, points};
use crate::server::problem::Problem;
use crate::server::target::Target;
use crate::store::{Granularity, Manifest, Store};
use crate::style::{Choices, Options, Ramp};
use crate::view::Fitting;

pub const QUERY: &[&str] =
    &["type", "tone", "colour", "ramp", "by", "hexagon", "bandwidth", "scale", "outlines", "zoom"];

/// The kind of client that a style is for. Each has its own defaults.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Client {
    Web,
    /// A desktop GIS. It defaults to the light tone, as a new canvas is white, and to the points themselves.
    Desktop,
    /// A small preview picture, which must be quick to draw.
    Thumbnail,
    /// A finished picture. Its `scale` parameter is any number, rather than a tile resolution.
    Picture,
}

pub struct Look {
    pub options: Options,
    /// The manifest at the options' granularity, with scales fitted to the filter's matches, if any.
    pub manifest: Manifest,
}

/// The request's look. With a filter, scales are fitted at the query's `zoom`, or else at every zoom.
pub async fn of(
    request: &HttpRequest,
    state: &Shared,
    target: &Target,
    client: Client,
) -> Result<Look, Problem> {
    fitted_as(request, state, target, client, |_, _| {}).await
}

/// The request's look, where `adjust` may change the map types and zooms that scales are fitted for.
pub async fn fitted_as(
    request: &HttpRequest,
    state: &Shared,
    target: &Target,
    client: Client,
    adjust: impl FnOnce(&Manifest, &mut Fitting),
) -> Result<Look, Problem> {
    state.check(target).await?;
    let (options, fitting, own) = {
        let (open, query) = (state.open(&target.map).await?, Query::of(request)?);
        let store = open.store()?;
        let (options, manifest) = (options(&query, store, client)?, &store.manifest);
        let (first, last) = (manifest.min_zoom, manifest.max_zoom);
        let zooms = query.zoom((first, last))?.map_or(first..=last, |zoom| zoom..=zoom);
        let mut fitting =
            Fitting { types: vec![options.map_type], zooms, granularity: options.granularity };
        adjust(manifest, &mut fitting);
        (options, fitting, manifest.clone())
    };
    Ok(Look { options, manifest: state.fitted(target, fitting).await?.unwrap_or(own) })
}

pub fn options(query: &Query, store: &Store, client: Client) -> Result<Options, Problem> {
    let (manifest, is_desktop) = (&store.manifest, client == Client::Desktop);
    let choices = Choices::of(manifest);
    let advised = choices.options(query.get("tone")?.or(is_desktop.then_some(Tone::Light)));
    let suits = |kind: &MapType| match kind.main_layer() {
        _ if !is_desktop => true,
        layer if manifest.has(points::NAME) => layer == Some(points::NAME),
        layer => layer.is_some(),
    };
    let map_type = query
        .get("type")?
        .or_else(|| choices.types().into_iter().find(suits))
        .unwrap_or(advised.map_type);
    require(store, map_type.needs())?;

    let is_advised = matches!(client, Client::Web | Client::Picture);
    let hexagon =
        query.get("hexagon")?.or_else(|| manifest.advised_width(map_type).filter(|_| is_advised));
    let is_by_count = match query.get::<String>("by")?.as_deref() {
        None | Some("category") => advised.is_by_count,
        Some("count") => true,
        Some(_) => return Err(Problem::invalid("by", "it is `category` or `count`")),
    };
    let colour = query.get("colour")?.unwrap_or(advised.colour);
    Ok(Options {
        map_type,
        colour,
        ramp: query.get("ramp")?.unwrap_or(Ramp::made_from(colour, advised.tone)),
        granularity: Granularity {
            hexagon: other_width(store, hexagon),
            smoothing: query.get("bandwidth")?.unwrap_or_default(),
        },
        resolution: if client == Client::Picture {
            Resolution::Single
        } else {
            query.get("scale")?.unwrap_or_default()
        },
        is_by_count,
        has_outlines: query.get("outlines")?.unwrap_or(true),
        ..advised
    })
}

/// Refuses a layer that the store does not have.
pub fn require(store: &Store, layer: &str) -> Result<(), Problem> {
    match layer {
        _ if store.manifest.has(layer) => Ok(()),
        dots::NAME => Err(lacks(points::NAME)),
        _ => Err(lacks(layer)),
    }
}

/// `width`, or `None` if that is the stored hexagon width or the store has no hexagons.
pub fn other_width(store: &Store, width: Option<Width>) -> Option<Width> {
    width.filter(|&width| store.manifest.has(hexbins::NAME) && width != store.manifest.hexagon())
}
