//! Routes for finished pictures of a map, and for the small preview of each map type.

use actix_web::HttpRequest;

use super::basemap::Basemap;
use super::handler::{Answer, Shared, target};
use super::look;
use super::query::Query;
use super::route::Route;
use crate::picture::{self, Format, Limits, Request};
use crate::server::lifetime::Lifetime;
use crate::server::problem::Problem;
use crate::server::reply::{self, Body};
use crate::server::workers::Turn;
use crate::server::workers::lower_priority;
use crate::style::Client;

/// The parameters that a picture takes besides the look's keys.
const QUERY: &[&str] = &["size", "scale", "bare", "colourless", "basemap"];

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
        Route::get(path, handler, format.content_type(), summary).look_and(QUERY).private()
    };
    let summary = "A small picture of the first view";
    let small = Route::get("/maps/{map}/preview.svg", preview, Format::Svg.content_type(), summary);
    paths.into_iter().zip(Format::ALL).map(route).chain([small.look_and(look::QUERY)]).collect()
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
        size: query.get("size")?.unwrap_or_default(),
        scale: query.get("scale")?.unwrap_or(1.0),
        is_bare: query.get("bare")?.unwrap_or(false),
        is_colourless: query.get("colourless")?.unwrap_or(false),
    };
    asked.check(Limits::SERVED)?;
    let look = look::asked(&request, &target, QUERY)?;
    let options = look::checked(&look, &state, &target, Client::Web).await?;
    let variable = options.by.variable().cloned();
    // A picture that is drawn on the filter threads still takes a place in the picture queue.
    let is_on_filter_threads = target.row_filter.is_some() || variable.is_some();
    let _place = is_on_filter_threads.then(|| state.pictures.admit(Turn::First)).transpose()?;
    let shared = state.clone();
    let basemap = Basemap::asked(&request, &state).await?;
    let gzip = reply::accepts_gzip(&request) && format == Format::Svg;
    let body = state.evaluate(&target, variable.as_ref(), &state.pictures, move |view| {
        let subject = picture::Subject::new(view, options, &asked)?;
        let subject = subject.over(basemap.as_ref().and_then(Basemap::streets));
        // Draw on low-priority threads, so that tiles come first.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(rayon::current_num_threads())
            .start_handler(|_| lower_priority());
        let draw = || picture::draw(&subject, &shared.fonts, &asked);
        Ok(Body::text(pool.build().map_err(Problem::internal)?.install(draw)?.bytes, gzip))
    });
    Ok(body.await?.reply(&request, format.content_type(), Lifetime::Short))
}

async fn preview(request: HttpRequest, state: Shared) -> Answer {
    let (target, gzip) = (target(&request, &state).await?, reply::accepts_gzip(&request));
    let (options, _) = look::of_style(&request, &state, &target, Client::Stored).await?;
    let variable = options.by.variable().cloned();
    let shared = state.clone();
    let body = state.evaluate(&target, variable.as_ref(), &state.queries, move |view| {
        let subject = picture::Subject::for_preview(view, options)?;
        Ok(Body::text(picture::preview(&subject, &shared.fonts)?, gzip))
    });
    Ok(body.await?.reply(&request, Format::Svg.content_type(), Lifetime::Short))
}
