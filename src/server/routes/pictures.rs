//! Routes for finished pictures of a map, and for the small preview of each map type.

use std::sync::Arc;

use actix_web::HttpRequest;

use super::handler::{Answer, Shared, target};
use super::look::{self, Client, Look};
use super::query::Query;
use super::route::Route;
use crate::picture::{self, Camera, Format, Limits, Request, Subject};
use crate::server::lifetime::Lifetime;
use crate::server::problem::Problem;
use crate::server::reply::{self, Body};
use crate::server::workers::lower_priority;
use crate::store::Manifest;
use crate::view::{Filtered, Fitting};

const QUERY: &[&str] = &[
    "type",
    "tone",
    "colour",
    "ramp",
    "by",
    "hexagon",
    "bandwidth",
    "outlines",
    "bbox",
    "size",
    "scale",
    "title",
    "bare",
    "colourless",
];

pub fn routes() -> Vec<Route> {
    let paths = [
        "/maps/{map}/picture.svg",
        "/maps/{map}/picture.pdf",
        "/maps/{map}/picture.png",
        "/maps/{map}/picture.jpg",
        "/maps/{map}/picture.webp",
    ];
    let route = |(path, format): (_, Format)| {
        let handler = move |request, state| finished(request, state, format);
        let summary = "A finished map, with its title, legend, scale and credit";
        Route::get(path, handler, format.content_type(), summary).query(QUERY).private()
    };
    let summary = "A small picture of the first view";
    let small = Route::get("/maps/{map}/preview.svg", preview, Format::Svg.content_type(), summary);
    paths.into_iter().zip(Format::ALL).map(route).chain([small.query(look::QUERY)]).collect()
}

impl From<picture::Error> for Problem {
    fn from(error: picture::Error) -> Self {
        match error {
            picture::Error::Refused(name, why) => Self::invalid(name, why),
            picture::Error::Store(fault) => fault.into(),
        }
    }
}

async fn finished(request: HttpRequest, state: Shared, format: Format) -> Answer {
    let (target, query) = (target(&request, &state).await?, Query::of(&request)?);
    let asked = Request {
        format,
        bounds: query.get("bbox")?,
        size: query.get("size")?.unwrap_or_default(),
        scale: query.get("scale")?.unwrap_or(1.0),
        title: query.text("title"),
        filter: target.row_filter.as_ref().map(|row_filter| row_filter.filter.to_string()),
        is_bare: query.get("bare")?.unwrap_or(false),
        is_colourless: query.get("colourless")?.unwrap_or(false),
    };
    asked.check(Limits::SERVED)?;
    // A filtered picture is drawn on the filter threads, but still takes a place in the picture queue.
    let _place = target.row_filter.as_ref().map(|_| state.pictures.admit()).transpose()?;
    state.check(&target).await?;
    let options = look::options(&query, state.open(&target.map).await?.store()?, Client::Picture)?;
    let manifest = if let Some(row_filter) = &target.row_filter {
        let asked = asked.clone();
        let fit = move |view: &Filtered| Ok(picture::manifest_of_matches(view, options, &asked)?);
        state.filtered(&target.map, row_filter, fit).await?
    } else {
        state.open(&target.map).await?.store()?.manifest.at(options.granularity)
    };
    let shared = Arc::clone(&state);
    let gzip = reply::accepts_gzip(&request) && format == Format::Svg;
    let body = state.read(&target, &state.pictures, move |view| {
        // Draw on low-priority threads, so that tiles come first.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(rayon::current_num_threads())
            .start_handler(|_| lower_priority());
        let subject = Subject { view, manifest: &manifest, options, fonts: &shared.fonts };
        let picture =
            pool.build().map_err(Problem::internal)?.install(|| picture::draw(subject, &asked))?;
        Ok(Body::text(picture.bytes, gzip))
    });
    Ok(body.await?.reply(&request, format.content_type(), Lifetime::Short))
}

async fn preview(request: HttpRequest, state: Shared) -> Answer {
    let (target, gzip) = (target(&request, &state).await?, reply::accepts_gzip(&request));
    // A filter's scales are needed only at the zoom that is drawn.
    let fit = |manifest: &Manifest, fitting: &mut Fitting| {
        let zoom = Camera::for_preview(manifest).tile_zoom(manifest, fitting.types[0]);
        fitting.zooms = zoom..=zoom;
    };
    let Look { options, manifest } =
        look::fitted_as(&request, &state, &target, Client::Thumbnail, fit).await?;
    let shared = Arc::clone(&state);
    let body = state.read(&target, &state.queries, move |view| {
        let subject = Subject { view, manifest: &manifest, options, fonts: &shared.fonts };
        Ok(Body::text(picture::preview(subject)?, gzip))
    });
    Ok(body.await?.reply(&request, Format::Svg.content_type(), Lifetime::Short))
}
