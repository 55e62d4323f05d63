//! The viewer's files, embedded in the binary.

use std::sync::OnceLock;

use super::reply::{Body, GEOJSON};
use crate::encode::gzip::{self, Deflater};
use crate::style;

pub struct Asset {
    name: &'static str,
    /// Empty for MapLibre's files if the build could not get them.
    bytes: &'static [u8],
    /// Plain and gzipped, each made when it is first asked for.
    bodies: [OnceLock<Body>; 2],
}

macro_rules! asset {
    ($name:literal) => {
        asset!($name, concat!("../viewer/", $name))
    };
    (maplibre $name:literal) => {
        asset!($name, concat!(env!("OUT_DIR"), "/", $name))
    };
    ($name:literal, $path:expr) => {
        Asset::new($name, include_bytes!($path))
    };
}

static ASSETS: [Asset; 33] = [
    asset!("api.js"),
    asset!("basemap.js"),
    asset!("colouring.js"),
    asset!("conditions.js"),
    asset!("details.js"),
    asset!("dom.js"),
    asset!("filters.js"),
    asset!("guidance.js"),
    asset!("guide.js"),
    asset!("icon.svg"),
    asset!("index.js"),
    asset!("inset.js"),
    asset!("legend.js"),
    asset!("look.js"),
    asset!("marks.js"),
    asset!("overlays.js"),
    asset!("picking.js"),
    asset!("rules.js"),
    asset!("sample.js"),
    asset!("scene.js"),
    asset!("settings.js"),
    asset!("sharing.js"),
    asset!("snapshot.js"),
    asset!("snippets.js"),
    asset!("stipple.css"),
    asset!("thumbnails.js"),
    asset!("viewer.css"),
    asset!("viewer.js"),
    asset!("words.js"),
    Asset::new("world.geojson", style::OUTLINES),
    asset!(maplibre "maplibre-gl.css"),
    asset!(maplibre "maplibre-gl.mjs"),
    asset!(maplibre "maplibre-gl-worker.mjs"),
];

pub fn find(name: &str) -> Option<&'static Asset> {
    ASSETS.iter().find(|asset| asset.name == name)
}

/// Where to get one of MapLibre's files that is not embedded.
pub fn elsewhere(name: &str) -> Option<String> {
    let version = env!("MAPLIBRE_VERSION");
    let missing = find(name).filter(|asset| asset.bytes.is_empty());
    missing.map(|asset| {
        format!("https://cdn.jsdelivr.net/npm/maplibre-gl@{version}/dist/{}", asset.name)
    })
}

impl Asset {
    const fn new(name: &'static str, bytes: &'static [u8]) -> Self {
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
