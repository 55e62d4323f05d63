//! Glyphs for labels.

use std::sync::LazyLock;

use actix_web::HttpRequest;

use super::handler::{Answer, Shared, segment};
use super::route::Route;
use crate::encode::gzip::Deflater;
use crate::fonts;
use crate::server::cache::Key;
use crate::server::lifetime::Lifetime;
use crate::server::problem::Problem;
use crate::server::reply::{self, Body};

/// The last page of 256 code points in Unicode.
const LAST_PAGE: u32 = 0x10ff;

const GLYPHS: &str = "application/x-protobuf";
const TRUE_TYPE: &str = "font/ttf";

pub fn routes() -> Vec<Route> {
    let summary = "The built-in font, which styles name under font-faces";
    vec![
        Route::get("/fonts/{stack}/{range}.pbf", glyphs, GLYPHS, "Glyphs for labels"),
        Route::get(fonts::EMBEDDED_PATH, embedded, TRUE_TYPE, summary),
    ]
}

async fn embedded(request: HttpRequest) -> Answer {
    static FONT: LazyLock<Body> = LazyLock::new(|| Body::new(fonts::EMBEDDED, false));
    Ok(FONT.clone().reply(&request, TRUE_TYPE, Lifetime::Day))
}

async fn glyphs(request: HttpRequest, state: Shared) -> Answer {
    let page = page(&segment(&request, "range"))
        .ok_or_else(|| Problem::not_found("a range is 256 code points, such as 0-255.pbf"))?;
    let choice = state.fonts.choose(&segment(&request, "stack"));
    let gzip = reply::accepts_gzip(&request);
    let shared = state.clone();
    let job = move || {
        let glyphs = shared.fonts.glyphs(choice, page);
        Ok(Body::new(if gzip { Deflater::new(6).gzip(&glyphs) } else { glyphs }, gzip))
    };
    let key = Key::Glyphs { choice, page, gzip };
    let body = state.cache.get_or_make(key, state.tiles.run(job)).await?;
    Ok(body.reply(&request, GLYPHS, Lifetime::Day))
}

fn page(range: &str) -> Option<u16> {
    let (first, last) = range.split_once('-')?;
    let (first, last): (u32, u32) = (first.parse().ok()?, last.parse().ok()?);
    (first.is_multiple_of(256) && first / 256 <= LAST_PAGE && last == first + 255)
        .then_some((first / 256) as u16)
}
