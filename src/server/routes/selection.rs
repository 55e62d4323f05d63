//! The filter that an explorer in a notebook has, which its page reports and its kernel reads. It is between
//! the page and the Python package, so OpenAPI does not list it.

use std::sync::PoisonError;

use actix_web::http::{Method, StatusCode};
use actix_web::{HttpRequest, HttpResponse, Resource, web};

use super::handler::{Answer, Shared};
use crate::filter::MOST_BYTES;
use crate::server::lifetime::Lifetime;
use crate::server::problem::Problem;
use crate::server::reply;

pub fn resource() -> Resource {
    web::resource("/maps/{map}/selection")
        .app_data(web::PayloadConfig::new(MOST_BYTES))
        .to(selection)
}

async fn selection(request: HttpRequest, state: Shared, body: String) -> Answer {
    let kept = state.selection.as_ref();
    let kept = kept.ok_or_else(|| Problem::not_found("this server keeps no selection"))?;
    if request.headers().get("sec-fetch-site").is_some_and(|site| site != "same-origin") {
        return Err(Problem::new(StatusCode::FORBIDDEN, "only the explorer's own page may ask"));
    }
    let mut filter = kept.lock().unwrap_or_else(PoisonError::into_inner);
    if request.method() == Method::PUT {
        *filter = body;
        return Ok(HttpResponse::NoContent().finish());
    }
    Ok(reply::text(&request, filter.clone(), "text/plain; charset=utf-8", Lifetime::Never))
}
