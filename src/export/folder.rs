//! A folder that any static host can serve: tiles, TileJSON, styles and the files that those refer to.

use std::path::Path;
use std::{fs, io};

use super::glyphs::Pages;
use super::job::{Job, Sink};
use super::request::Request;
use crate::advice::MapType;
use crate::encode::gzip;
use crate::layers::{areas, hexbins, shapes};
use crate::store::{Draft, Fault};
use crate::style::{self, Choices, Links, Options};

/// Writes the folder. Tiles are not gzipped, since few static hosts can be made to send `Content-Encoding`.
pub fn write(
    job: &Job,
    draft: Draft,
    Request { public_url: url, fonts, .. }: &Request,
    each: impl FnOnce(Sink) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let root = draft.path();
    fs::create_dir(&root).map_err(Fault::write)?;
    let put = |name: &str, bytes: &[u8]| put(&root, name, bytes).map_err(Fault::write);
    let (extension, described) =
        if job.layers.is_some() { ("mvt", "vector.json") } else { ("png", "raster.json") };
    let has_labels =
        [shapes::NAME, areas::NAME, hexbins::NAME].iter().any(|layer| job.manifest.has(layer));
    let mut pages = has_labels.then(Pages::new);
    each(&mut |tile, bytes| {
        pages.as_mut().map(|pages| pages.add_labels(tile, bytes)).transpose()?;
        put(&format!("{tile}{}.{extension}", job.options.resolution.suffix()), bytes)
    })?;
    put(described, job.tile_json(url).to_string().as_bytes())?;

    let links = Links { root: url.to_owned(), map: url.to_owned(), is_static: true };
    let choices = Choices::of(&job.manifest);

    let is_there = |kind: &MapType| {
        job.layers
            .as_ref()
            .is_none_or(|layers| kind.main_layer().is_some_and(|main| layers.contains(&main)))
    };
    for (number, map_type) in choices.types().into_iter().filter(is_there).enumerate() {
        let options = Options { map_type, ..job.options };
        let style =
            style::style(&job.store.about, &job.manifest, &links, fonts, options).to_string();
        put(&format!("style-{}.json", map_type.name()), style.as_bytes())?;
        (number == 0).then(|| put("style.json", style.as_bytes())).transpose()?;
    }
    put("assets/world.geojson", &gzip::inflate(style::OUTLINES).unwrap_or_default())?;
    pages.map(|pages| pages.write(fonts, put)).transpose()?;
    draft.publish().map(drop)
}

/// Writes a file, creating any subfolders, but never `root`, which an interrupt may just have removed.
fn put(root: &Path, name: &str, bytes: &[u8]) -> io::Result<()> {
    fs::write(root.join(name), bytes).or_else(|_| {
        for (slash, _) in name.match_indices('/') {
            _ = fs::create_dir(root.join(&name[..slash]));
        }
        fs::write(root.join(name), bytes)
    })
}
