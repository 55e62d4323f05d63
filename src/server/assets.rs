//! The viewer's files, embedded in the binary.

use std::collections::HashMap;
use std::sync::{LazyLock, OnceLock};

use include_dir::{Dir, include_dir};

use super::reply::{Body, GEOJSON};
use crate::encode::gzip::{self, Deflater};
use crate::paths::has_extension;
use crate::style;

static VIEWER: Dir = include_dir!("$CARGO_MANIFEST_DIR/src/viewer");

macro_rules! maplibre {
    ($name:literal) => {
        ($name, include_bytes!(concat!(env!("OUT_DIR"), "/", $name)))
    };
}

/// The embedded web files that come from outside the viewer's folder, such as MapLibre.
static OTHERS: [(&str, &[u8]); 4] = [
    ("world.geojson", style::OUTLINES),
    maplibre!("maplibre-gl.css"),
    maplibre!("maplibre-gl.mjs"),
    maplibre!("maplibre-gl-worker.mjs"),
];

/// The viewer's files, by their paths under `/assets/`.
static ASSETS: LazyLock<HashMap<String, Asset>> = LazyLock::new(|| {
    let mut files = OTHERS.map(|(name, bytes)| (name.to_owned(), bytes)).to_vec();
    add_served_files(&VIEWER, &mut files);
    files.into_iter().map(|(name, bytes)| (name.clone(), Asset::new(name, bytes))).collect()
});

pub struct Asset {
    name: String,
    /// Empty for MapLibre's files if the build could not get them.
    bytes: &'static [u8],
    /// The plain and the gzipped body, each made on first use.
    bodies: [OnceLock<Body>; 2],
}

/// Collects the files to serve. Skips the HTML pages, which are templates, and files that only declare types.
fn add_served_files(folder: &Dir<'static>, files: &mut Vec<(String, &'static [u8])>) {
    for file in folder.files() {
        let path = file.path();
        if has_extension(path, &["css", "js", "svg"]) && !path.ends_with("types.js") {
            files.push((path.to_string_lossy().into_owned(), file.contents()));
        }
    }
    folder.dirs().for_each(|inner| add_served_files(inner, files));
}

pub fn find(name: &str) -> Option<&'static Asset> {
    // Other sites import the client for highlights by this documented name.
    ASSETS.get(if name == "guide.js" { "highlights/client.js" } else { name })
}

/// The CDN URL of a MapLibre file that the build could not embed.
pub fn elsewhere(name: &str) -> Option<String> {
    let version = env!("MAPLIBRE_VERSION");
    let missing = find(name).filter(|asset| asset.bytes.is_empty());
    missing.map(|asset| {
        format!("https://cdn.jsdelivr.net/npm/maplibre-gl@{version}/dist/{}", asset.name)
    })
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
