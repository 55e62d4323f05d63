//! The URL at which the operator says that clients reach the server.

use std::fmt;
use std::str::FromStr;

use actix_web::http::Uri;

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
