//! What the handlers share: their state, their result, and the parts of a request's path.

use std::borrow::Cow;

use actix_web::{HttpRequest, HttpResponse};

use super::query::Query;
use crate::server::problem::Problem;
pub use crate::server::shared::Shared;
use crate::server::target::Target;

pub type Answer = Result<HttpResponse, Problem>;

/// The map that the route's path names, with the filter of its path and its query.
pub async fn target(request: &HttpRequest, state: &Shared) -> Result<Target, Problem> {
    state.target(&segment(request, "map"), Query::row_filter(request)?).await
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
