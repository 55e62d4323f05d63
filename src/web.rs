//! The web files in the binary: the viewer's own, and MapLibre's.

use include_dir::{Dir, include_dir};

use crate::paths::has_extension;

static VIEWER: Dir = include_dir!("$CARGO_MANIFEST_DIR/src/viewer");

macro_rules! maplibre {
    ($name:literal) => {
        ($name, include_str!(concat!(env!("OUT_DIR"), "/", $name)))
    };
}

/// Their texts are empty if the build could not get them.
pub static MAPLIBRE: [(&str, &str); 3] = [
    maplibre!("maplibre-gl.css"),
    maplibre!("maplibre-gl.mjs"),
    maplibre!("maplibre-gl-worker.mjs"),
];

/// Every file's path and text, but for the HTML pages, which are templates, and files that only declare types.
pub fn files() -> Vec<(String, &'static str)> {
    let mut files = MAPLIBRE.map(|(name, text)| (name.to_owned(), text)).to_vec();
    let mut folders = vec![&VIEWER];
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs());
        for file in folder.files() {
            let path = file.path();
            if has_extension(path, &["css", "js", "svg"]) && !path.ends_with("types.js") {
                files.push((
                    path.to_string_lossy().into_owned(),
                    file.contents_utf8().unwrap_or_default(),
                ));
            }
        }
    }
    files
}

/// The CDN URL of a MapLibre file that the build could not embed.
pub fn elsewhere(name: &str) -> Option<String> {
    let version = env!("MAPLIBRE_VERSION");
    let is_missing = MAPLIBRE.contains(&(name, ""));
    is_missing.then(|| format!("https://cdn.jsdelivr.net/npm/maplibre-gl@{version}/dist/{name}"))
}
