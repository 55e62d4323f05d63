//! Successful answers, with the headers that let browsers and CDNs keep them.

use std::fmt::Display;

use actix_web::body::{BodyStream, BoxBody, SizedStream};
use actix_web::http::header::{self, HeaderName, HeaderValue};
use actix_web::http::{ConnectionType, StatusCode, Version};
use actix_web::{HttpRequest, HttpResponse};
use bytes::Bytes;
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use xxhash_rust::xxh3::xxh3_64;

use super::lifetime::Lifetime;
use super::problem::Problem;
use super::watchdog;
use crate::encode::gzip::Deflater;

pub const JSON: &str = "application/json";
pub const GEOJSON: &str = "application/geo+json";
pub const HTML: &str = "text/html; charset=utf-8";

/// Text shorter than this many bytes is not worth compressing.
const GZIP_FROM: usize = 1024;
/// An answer of more bytes than this is sent a slice at a time.
const LONG_ANSWER: usize = 256 << 10;
const SLICE: usize = 32 << 10;

/// Bytes that are ready to send. Clones share them.
#[derive(Clone, Debug)]
pub struct Body {
    bytes: Bytes,
    gzipped: bool,
    /// A hash of the bytes, so it differs between encodings and survives a rebuild that changes nothing.
    etag: HeaderValue,
}

impl Body {
    /// Copies the bytes, since the cache weighs only their length and shrinking may free nothing.
    pub fn new(bytes: impl AsRef<[u8]>, gzipped: bool) -> Self {
        let bytes = Bytes::copy_from_slice(bytes.as_ref());
        Self { etag: etag(&bytes), bytes, gzipped }
    }

    /// A body of text, gzipped if the client accepts gzip and the text is long enough.
    pub fn text(text: impl AsRef<[u8]>, gzip: bool) -> Self {
        if gzip && text.as_ref().len() >= GZIP_FROM {
            return Self::new(Deflater::default().gzip(text.as_ref()), true);
        }
        Self::new(text, false)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The response: 304 if the client has these bytes, 204 if there are none, and otherwise 200.
    pub fn reply(
        self,
        request: &HttpRequest,
        content_type: &'static str,
        lifetime: Lifetime,
    ) -> HttpResponse {
        let Self { bytes, gzipped, etag } = self;
        let body = match bytes.len() {
            0 => None,
            1..=LONG_ANSWER => Some(BoxBody::new(bytes)),
            len => Some(BoxBody::new(SizedStream::new(
                len as u64,
                paced(request, stream::iter([Ok(bytes)])),
            ))),
        };
        Head { etag, gzipped, content_type, lifetime }.reply(request, body)
    }
}

/// The values of a response's headers.
pub struct Head {
    pub etag: HeaderValue,
    pub gzipped: bool,
    pub content_type: &'static str,
    pub lifetime: Lifetime,
}

impl Head {
    /// Streams an answer of unknown length, whose pieces are made only as fast as the client takes them.
    /// After an error the final chunk is not sent, so that no client or cache takes the answer as complete.
    pub fn stream(self, request: &HttpRequest, pieces: impl Pieces) -> HttpResponse {
        let mut response =
            self.reply(request, Some(BoxBody::new(BodyStream::new(paced(request, pieces)))));
        if request.version() < Version::HTTP_11 {
            response.head_mut().no_chunking(true);
            response.head_mut().set_connection_type(ConnectionType::Close);
        }
        response
    }

    #[inline]
    fn reply(self, request: &HttpRequest, body: Option<BoxBody>) -> HttpResponse {
        let is_known = self.lifetime != Lifetime::Never && self.is_known_to(request);
        let (status, body) = match body {
            _ if is_known => (StatusCode::NOT_MODIFIED, BoxBody::new(Bytes::new())),
            None => (StatusCode::NO_CONTENT, BoxBody::new(Bytes::new())),
            Some(body) => (StatusCode::OK, body),
        };
        let mut response = HttpResponse::with_body(status, body);
        let headers = response.headers_mut();
        headers.insert(header::ETAG, self.etag);
        headers.insert(header::VARY, const { HeaderValue::from_static("Accept-Encoding") });
        self.lifetime.add_to(headers);
        if status == StatusCode::OK {
            headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(self.content_type));
            if self.gzipped {
                headers
                    .insert(header::CONTENT_ENCODING, const { HeaderValue::from_static("gzip") });
            }
        }
        response
    }

    /// Whether `If-None-Match` has this ETag. Compares weakly, since proxies that recompress add `W/`.
    fn is_known_to(&self, request: &HttpRequest) -> bool {
        items(request, header::IF_NONE_MATCH)
            .any(|tag| tag == "*" || self.etag == tag.trim_start_matches("W/"))
    }
}

pub trait Pieces: Stream<Item = Result<Bytes, Problem>> + 'static {}
impl<T: Stream<Item = Result<Bytes, Problem>> + 'static> Pieces for T {}

/// Cuts a long answer into slices, since Actix copies all that it is handed into the connection's buffer.
/// Each slice that Actix asks for tells the watchdog that the client is still reading.
fn paced<P: Pieces>(request: &HttpRequest, pieces: P) -> impl Pieces + use<P> {
    let note_progress = watchdog::begin_download(request);
    let slices = |piece: Bytes| {
        let starts = (0..piece.len()).step_by(SLICE);
        stream::iter(
            starts.map(move |start| Ok(piece.slice(start..piece.len().min(start + SLICE)))),
        )
    };
    pieces.map_ok(slices).try_flatten().inspect(move |_| note_progress())
}

pub fn etag(identity: &[u8]) -> HeaderValue {
    HeaderValue::try_from(format!("\"{:016x}\"", xxh3_64(identity)))
        .unwrap_or(HeaderValue::from_static("\"\""))
}

pub fn json(request: &HttpRequest, value: &serde_json::Value, lifetime: Lifetime) -> HttpResponse {
    text(request, value.to_string(), JSON, lifetime)
}

pub fn text(
    request: &HttpRequest,
    body: String,
    content_type: &'static str,
    lifetime: Lifetime,
) -> HttpResponse {
    Body::text(body, accepts_gzip(request)).reply(request, content_type, lifetime)
}

/// Has a browser save the answer as a file. `name` must be percent-encoded.
pub fn saved_as(mut response: HttpResponse, name: impl Display) -> Result<HttpResponse, Problem> {
    let value = HeaderValue::try_from(format!("attachment; filename*=UTF-8''{name}"));
    response.headers_mut().insert(header::CONTENT_DISPOSITION, value.map_err(Problem::internal)?);
    Ok(response)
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

/// The items of a comma-separated header.
fn items(request: &HttpRequest, name: HeaderName) -> impl Iterator<Item = &str> {
    let lines = request.headers().get_all(name).filter_map(|line| line.to_str().ok());
    lines.flat_map(|line| line.split(',')).map(str::trim)
}
