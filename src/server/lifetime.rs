//! How long browsers and CDNs may keep an answer.

use actix_web::http::header::{self, HeaderMap, HeaderName, HeaderValue};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lifetime {
    /// The URL names a build, so its bytes never change.
    Forever,
    /// The URL serves the newest build, so its bytes change with a rebuild.
    Short,
    /// An answer that changes only with the server's version or settings.
    Day,
    /// Caches may keep the answer, but must revalidate it on each use.
    Revalidate,
    /// An answer that must not be cached, such as one about a single reader.
    Never,
}

impl Lifetime {
    pub fn add_to(self, headers: &mut HeaderMap) {
        let value = match self {
            Self::Forever => {
                const { HeaderValue::from_static("public, max-age=31536000, immutable") }
            }
            Self::Short => const { HeaderValue::from_static("public, max-age=60") },
            Self::Day => const { HeaderValue::from_static("public, max-age=86400") },
            Self::Revalidate => const { HeaderValue::from_static("no-cache, max-age=0") },
            Self::Never => const { HeaderValue::from_static("no-store") },
        };
        headers.insert(header::CACHE_CONTROL, value);
        // Fastly may ignore `no-cache` and `no-store` and keep the answer for an hour, but obeys this
        // `max-age`. Varnish then looks at this header alone, and needs the `no-store`.
        if matches!(self, Self::Revalidate | Self::Never) {
            headers.insert(
                const { HeaderName::from_static("surrogate-control") },
                const { HeaderValue::from_static("no-store, max-age=0") },
            );
        }
    }
}

/// Lets only the client keep an answer. A shared cache that leaves the query out of its key would
/// give one reader's answer to the others.
pub fn keep_private(headers: &mut HeaderMap) {
    let public = headers
        .get(header::CACHE_CONTROL)
        .and_then(|value| value.to_str().ok()?.strip_prefix("public"));
    if let Some(Ok(private)) = public.map(|rest| HeaderValue::try_from(format!("private{rest}"))) {
        headers.insert(header::CACHE_CONTROL, private);
    }
}

/// Lets no cache keep an answer for more than `seconds`, or give it out once it is stale.
pub fn end_within(seconds: u64, headers: &mut HeaderMap) {
    let stated = headers.get(header::CACHE_CONTROL).and_then(|value| value.to_str().ok());
    let Some((before, rest)) = stated.and_then(|text| text.split_once("max-age=")) else { return };
    let (age, after) = rest.split_at(rest.find(',').unwrap_or(rest.len()));
    let age = age.parse().map_or(0, |age: u64| age.min(seconds));
    let value = HeaderValue::try_from(format!("{before}max-age={age}{after}, must-revalidate"));
    headers.insert(header::CACHE_CONTROL, value.unwrap_or(HeaderValue::from_static("no-store")));
}
