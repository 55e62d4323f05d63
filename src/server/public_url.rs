//! The absolute URLs that TileJSON and styles must give.

use std::fmt;
use std::str::FromStr;

use actix_web::HttpRequest;
use actix_web::http::{Uri, header};

use super::State;
use super::catalog::Map;
use super::problem::Problem;
use crate::style::Links;

/// A scheme, a host and perhaps a path prefix, with no closing slash.
#[derive(Clone, Debug)]
pub struct PublicUrl(String);

impl FromStr for PublicUrl {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_http = |uri: Uri| matches!(uri.scheme_str(), Some("http" | "https"));
        if !text.parse().is_ok_and(is_http) || text.contains(['?', '#', '{', '"']) {
            return Err("give a URL such as https://example.org/tiles, with no query");
        }
        Ok(Self(text.trim_end_matches('/').to_owned()))
    }
}

impl fmt::Display for PublicUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl State {
    /// The public URL, or else the one that the client asked. Forwarded headers are never used:
    /// caches do not key on them, so one client could plant its own host in everyone's answer.
    pub(super) fn root(&self, request: &HttpRequest) -> Result<String, Problem> {
        if let Some(PublicUrl(url)) = &self.public_url {
            return Ok(url.clone());
        }
        let Some(host) = request.headers().get(header::HOST) else {
            return Ok(format!("http://{}", request.app_config().local_addr()));
        };
        let plain = |host: &&str| {
            !host.is_empty()
                && host.bytes().all(|b| b.is_ascii_alphanumeric() || b"-._:[]".contains(&b))
        };
        let host = host
            .to_str()
            .ok()
            .filter(plain)
            .ok_or_else(|| Problem::invalid("Host", "it is not a host name"))?;
        Ok(format!("http://{host}"))
    }

    pub(super) fn links(&self, request: &HttpRequest, map: &Map) -> Result<Links, Problem> {
        let root = self.root(request)?;
        Ok(Links { map: format!("{root}{}", map.pinned_path()), root, is_static: false })
    }
}
