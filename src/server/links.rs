//! The absolute URLs that TileJSON and styles must give.

use actix_web::HttpRequest;
use actix_web::http::header;

use super::private::PATH_PREFIX;
use super::problem::Problem;
use super::shared::Shared;
use super::target::Target;
use crate::style::Links;

impl Shared {
    /// The base of every URL in an answer. It has the request's token, however that was sent.
    pub(super) fn root(&self, request: &HttpRequest) -> Result<String, Problem> {
        let base = self.base(request)?;
        Ok(match self.grant() {
            Some(grant) => format!("{base}{PATH_PREFIX}{}", grant.token),
            None => base,
        })
    }

    /// The server's base URL: the public URL, or else the `Host` header's. Forwarded headers are never used:
    /// caches do not key on them, so one client could plant its own host in everyone's answer.
    fn base(&self, request: &HttpRequest) -> Result<String, Problem> {
        if let Some(url) = &self.public_url {
            return Ok(url.to_string());
        }
        let Some(host) = request.headers().get(header::HOST) else {
            return Ok(format!("http://{}", request.app_config().local_addr()));
        };
        let plain = |host: &&str| {
            !host.is_empty()
                && host.bytes().all(|b| b.is_ascii_alphanumeric() || b"-._:[]".contains(&b))
        };
        let host = host.to_str().ok().filter(plain);
        let host = host.ok_or_else(|| Problem::invalid("Host", "it is not a host name"))?;
        Ok(format!("http://{host}"))
    }

    pub(super) fn links(&self, request: &HttpRequest, target: &Target) -> Result<Links, Problem> {
        let root = self.root(request)?;
        let map = format!("{root}{}{}", target.map.pinned_path(), target.suffix());
        Ok(Links { root, map, is_static: false })
    }
}
