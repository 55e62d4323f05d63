//! The look of a request: the keys of its path and its query, over the map's own.

use std::ops::RangeInclusive;

use actix_web::HttpRequest;

use super::handler::{Shared, lacks};
use super::query::Query;
use crate::grid::Zoom;
use crate::layers::hexbins::{self, Width};
use crate::layers::{dots, points};
use crate::server::problem::Problem;
use crate::server::target::Target;
use crate::store::Store;
use crate::style::{Client, Look, Options};

/// The parameters that a style takes besides the look's keys.
pub const QUERY: &[&str] = &["scale", "zoom", "basemap"];

/// A request's look. `others` are the route's other parameters.
pub fn asked(request: &HttpRequest, target: &Target, others: &[&str]) -> Result<Look, Problem> {
    Ok(Query::of(request)?.look(others)?.over(&target.look))
}

/// Checks a look, and the target's filter, against the map.
pub async fn checked(
    look: &Look,
    state: &Shared,
    target: &Target,
    client: Client,
) -> Result<Options, Problem> {
    state.check(target).await?;
    let open = state.open(&target.map).await?;
    let store = open.store()?;
    let options = Options::new(look, &store.manifest, client)?;
    require(store, options.map_type.needs())?;
    Ok(options)
}

/// The options of a request for a style, and the zooms to fit its scales at: the query's `zoom`, or else all.
pub async fn of_style(
    request: &HttpRequest,
    state: &Shared,
    target: &Target,
    client: Client,
) -> Result<(Options, RangeInclusive<Zoom>), Problem> {
    let query = Query::of(request)?;
    let options = checked(&asked(request, target, QUERY)?, state, target, client).await?;
    let zooms =
        query.zoom((Zoom::MIN, Zoom::MAX))?.map_or(Zoom::MIN..=Zoom::MAX, |zoom| zoom..=zoom);
    Ok((Options { resolution: query.get("scale")?.unwrap_or_default(), ..options }, zooms))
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
