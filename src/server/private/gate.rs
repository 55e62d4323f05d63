//! Turns away the requests that have no valid token, before any route sees them.

use std::borrow::Cow;
use std::sync::Arc;

use actix_web::HttpMessage;
use actix_web::dev::ServiceRequest;
use actix_web::http::{Method, Uri, header};

use super::secrets::SecretFile;
use super::token::{Claims, Grant, PATH_PREFIX};
use crate::server::problem::Problem;

/// Whether a path is open to all. Each is the same whatever maps the server has, but for the counts in the metrics.
pub fn is_open(path: &str) -> bool {
    ["/health", "/metrics", "/openapi.json"].contains(&path)
        || ["/assets/", "/fonts/"].iter().any(|folder| path.starts_with(folder))
}

/// Checks a request's token, and puts its grant among the request's extensions. A token in the path is taken
/// out of it, so that the routes and the log see the path that a public server would.
pub fn admit(
    request: &mut ServiceRequest,
    secrets: &SecretFile,
) -> Result<Option<Arc<Grant>>, Problem> {
    let in_path = take_from_path(request);
    let is_in_path = in_path.is_some();
    // A browser asks whether it may send a token before it sends one.
    if request.method() == Method::OPTIONS || (!is_in_path && is_open(request.path())) {
        return Ok(None);
    }
    let token = in_path.or_else(|| bearer(request)).ok_or_else(Problem::needs_token)?;
    let claims = Claims::of_token(&token, &secrets.current(), Claims::now())
        .map_err(Problem::unauthorised)?;
    let grant = Arc::new(Grant { claims, token, is_in_path });
    request.extensions_mut().insert(Arc::clone(&grant));
    Ok(Some(grant))
}

fn take_from_path(request: &mut ServiceRequest) -> Option<String> {
    let rest = request.uri().path_and_query()?.as_str().strip_prefix(PATH_PREFIX)?;
    let (token, path) = rest.split_at(rest.find('/')?);
    let (token, uri) = (token.to_owned(), Uri::try_from(path).ok()?);
    request.match_info_mut().get_mut().update(&uri);
    request.head_mut().uri = uri;
    Some(token)
}

fn bearer(request: &ServiceRequest) -> Option<String> {
    let (scheme, token) =
        request.headers().get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim().to_owned())
}

/// A path or a query for the log. A client can put its token in the wrong place, so all that looks like one goes.
pub fn without_tokens(text: &str) -> Cow<'_, str> {
    // A token ends in a dot and 43 characters of signature.
    let is_token =
        |part: &str| part.contains("eyJ") || part.split('.').skip(2).any(|end| end.len() >= 43);
    let parts = || text.split_inclusive(['/', '&', '=']);
    let is_secret = |part: &str| part.contains('.') && !part.contains('~') && is_token(part);
    if !parts().any(is_secret) {
        return text.into();
    }
    parts()
        .map(
            |part| {
                if is_secret(part) {
                    if part.ends_with('/') { "…/" } else { "…" }
                } else {
                    part
                }
            },
        )
        .collect()
}
