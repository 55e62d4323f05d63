//! The files under `/assets/`.

use std::collections::HashMap;
use std::sync::{LazyLock, OnceLock};

use super::reply::{Body, GEOJSON};
use crate::encode::gzip::{self, Deflater};
use crate::style::Builtin;
use crate::web;

static ASSETS: LazyLock<HashMap<String, Asset>> = LazyLock::new(|| {
    let own = web::files().into_iter().map(|(name, text)| (name, text.as_bytes()));
    let files = own.chain(Builtin::ALL.map(|builtin| (builtin.file.to_owned(), builtin.gzipped)));
    files.map(|(name, bytes)| (name.clone(), Asset::new(name, bytes))).collect()
});

pub struct Asset {
    name: String,
    bytes: &'static [u8],
    /// The plain and the gzipped body, each made on first use.
    bodies: [OnceLock<Body>; 2],
}

pub fn find(name: &str) -> Option<&'static Asset> {
    // Other sites import the client for highlights by this documented name.
    ASSETS.get(if name == "guide.js" { "highlights/client.js" } else { name })
}

impl Asset {
    fn new(name: String, bytes: &'static [u8]) -> Self {
        Self { name, bytes, bodies: [OnceLock::new(), OnceLock::new()] }
    }

    pub fn content_type(&self) -> &'static str {
        match self.name.rsplit('.').next() {
            Some("css") => "text/css; charset=utf-8",
            Some("svg") => "image/svg+xml",
            Some("geojson") => GEOJSON,
            _ => "text/javascript; charset=utf-8",
        }
    }

    pub fn body(&self, gzip: bool) -> Body {
        let make = || match (gzip, self.bytes.starts_with(gzip::MAGIC)) {
            (true, false) => Body::new(Deflater::new(6).gzip(self.bytes), true),
            (false, true) => Body::new(gzip::inflate(self.bytes).unwrap_or_default(), false),
            _ => Body::new(self.bytes, gzip),
        };
        self.bodies[usize::from(gzip)].get_or_init(make).clone()
    }
}
