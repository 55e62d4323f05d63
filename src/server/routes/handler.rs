//! What the handlers share: their state, their result, and the parts of a request's path.

use std::borrow::Cow;
use std::sync::Arc;

use actix_web::{HttpRequest, HttpResponse, web};

use crate::server::State;
use crate::server::catalog::Map;
use crate::server::problem::Problem;
use crate::server::reply::Lifetime;

pub type Shared = web::Data<State>;
pub type Answer = Result<HttpResponse, Problem>;

/// The map that the route's path names, and how long its tiles may be kept.
pub async fn named_map(
    request: &HttpRequest,
    state: &Shared,
) -> Result<(Arc<Map>, Lifetime), Problem> {
    state.map(&segment(request, "map")).await
}

/// A named part of the route's path.
pub fn segment<'a>(request: &'a HttpRequest, name: &str) -> Cow<'a, str> {
    // The router has already undone every escape but those of `%`, `/` and `+`.
    unescaped(request.match_info().query(name))
}

pub fn unescaped(text: &str) -> Cow<'_, str> {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy()
}

pub fn lacks(layer: &str) -> Problem {
    Problem::not_found(format_args!("this map was built without the {layer} layer"))
}
