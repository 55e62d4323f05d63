//! Successful answers, with the headers that let browsers and CDNs keep them.

use actix_web::body::BoxBody;
use actix_web::http::StatusCode;
use actix_web::http::header::{self, HeaderValue};
use actix_web::{HttpRequest, HttpResponse};
use bytes::Bytes;
use xxhash_rust::xxh3::xxh3_64;

use crate::encode::gzip::Deflater;

pub const JSON: &str = "application/json";
pub const GEOJSON: &str = "application/geo+json";
pub const HTML: &str = "text/html; charset=utf-8";

/// Smaller text is not worth compressing.
const GZIP_FROM: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lifetime {
    /// The URL names a build, so its bytes never change.
    Forever,
    /// The URL follows rebuilds.
    Short,
    /// It changes only with the server's version or settings.
    Day,
    /// Keep it, but ask each time whether it has changed.
    Revalidate,
    /// It is about one reader.
    Never,
}

/// Bytes that are ready to send. Clones share them.
#[derive(Clone, Debug)]
pub struct Body {
    bytes: Bytes,
    gzipped: bool,
    /// Of the bytes, so it differs between encodings and survives a rebuild that changes nothing.
    etag: HeaderValue,
}

impl Body {
    /// Copies the bytes, since the cache weighs only their length and shrinking may free nothing.
    pub fn new(bytes: impl AsRef<[u8]>, gzipped: bool) -> Self {
        let bytes = Bytes::copy_from_slice(bytes.as_ref());
        let etag = HeaderValue::try_from(format!("\"{:016x}\"", xxh3_64(&bytes)));
        Self { bytes, gzipped, etag: etag.unwrap_or(HeaderValue::from_static("\"\"")) }
    }

    /// Text, compressed if the client takes that and it is worth it.
    pub fn text(text: String, gzip: bool) -> Self {
        if gzip && text.len() >= GZIP_FROM {
            return Self::new(Deflater::default().gzip(text.as_bytes()), true);
        }
        Self::new(text.into_bytes(), false)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// 304 if the client has these bytes, 204 if there are none, and otherwise 200.
    pub fn reply(
        self,
        request: &HttpRequest,
        content_type: &'static str,
        lifetime: Lifetime,
    ) -> HttpResponse {
        let status = match () {
            () if lifetime != Lifetime::Never && self.is_known_to(request) => {
                StatusCode::NOT_MODIFIED
            }
            () if self.bytes.is_empty() => StatusCode::NO_CONTENT,
            () => StatusCode::OK,
        };
        let bytes = if status == StatusCode::OK { self.bytes } else { Bytes::new() };
        let mut response = HttpResponse::with_body(status, BoxBody::new(bytes));
        let headers = response.headers_mut();
        headers.insert(header::ETAG, self.etag);
        headers.insert(header::VARY, const { HeaderValue::from_static("Accept-Encoding") });
        headers.insert(
            header::CACHE_CONTROL,
            match lifetime {
                Lifetime::Forever => {
                    const { HeaderValue::from_static("public, max-age=31536000, immutable") }
                }
                Lifetime::Short => const { HeaderValue::from_static("public, max-age=60") },
                Lifetime::Never => const { HeaderValue::from_static("no-store") },
                Lifetime::Day => const { HeaderValue::from_static("public, max-age=86400") },
                Lifetime::Revalidate => const { HeaderValue::from_static("no-cache") },
            },
        );
        if status == StatusCode::OK {
            headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(content_type));
            if self.gzipped {
                headers
                    .insert(header::CONTENT_ENCODING, const { HeaderValue::from_static("gzip") });
            }
        }
        response
    }

    /// Compares weakly, since proxies that recompress mark the tag `W/`.
    fn is_known_to(&self, request: &HttpRequest) -> bool {
        items(request, header::IF_NONE_MATCH)
            .any(|tag| tag == "*" || self.etag == tag.trim_start_matches("W/"))
    }
}

pub fn json(request: &HttpRequest, value: &serde_json::Value, lifetime: Lifetime) -> HttpResponse {
    Body::text(value.to_string(), accepts_gzip(request)).reply(request, JSON, lifetime)
}

pub fn accepts_gzip(request: &HttpRequest) -> bool {
    let mut by_wildcard = false;
    for item in items(request, header::ACCEPT_ENCODING) {
        let (coding, weight) = item.split_once(';').unwrap_or((item, ""));
        let wanted = weight
            .split_once('=')
            .is_none_or(|(_, q)| q.trim().parse().is_ok_and(|q: f32| q > 0.0));
        match coding.trim_end() {
            gzip if gzip.eq_ignore_ascii_case("gzip") => return wanted,
            "*" => by_wildcard = wanted,
            _ => {}
        }
    }
    by_wildcard
}

/// The members of a header that is a list.
fn items(request: &HttpRequest, name: header::HeaderName) -> impl Iterator<Item = &str> {
    let lines = request.headers().get_all(name).filter_map(|line| line.to_str().ok());
    lines.flat_map(|line| line.split(',')).map(str::trim)
}
