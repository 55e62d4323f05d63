//! A folder that any static host can serve: tiles, TileJSON, styles and the files that those refer to.

use std::path::Path;
use std::{fs, io};

use super::glyphs::Pages;
use super::job::{Job, Sink};
use super::request::Request;
use crate::advice::MapType;
use crate::store::{Draft, Fault};
use crate::style::{self, Builtin, Choices, Client, Links, Look, Options, Resolved};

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
    let mut pages = Pages::new();
    each(&mut |tile, bytes| {
        job.layers.is_some().then(|| pages.add_labels(tile, bytes)).transpose()?;
        put(&format!("{tile}{}.{extension}", job.map.options.resolution.suffix()), bytes)
    })?;
    put(described, job.tile_json(url).to_string().as_bytes())?;

    let links = Links { root: url.to_owned(), map: url.to_owned(), is_static: true };
    let choices = Choices::of(&job.map.manifest);

    let is_there = |kind: &MapType| {
        job.layers
            .as_ref()
            .is_none_or(|layers| kind.main_layer().is_some_and(|main| layers.contains(&main)))
    };
    let own = job.map.options.map_type;
    let first = style::style(&job.map, &links, fonts).to_string();
    put("style.json", first.as_bytes())?;
    put(&format!("style-{}.json", own.name()), first.as_bytes())?;
    for other in choices.types().into_iter().filter(|kind| *kind != own && is_there(kind)) {
        let style = style::style(&as_type(job, other)?, &links, fonts).to_string();
        put(&format!("style-{}.json", other.name()), style.as_bytes())?;
    }
    for builtin in Builtin::ALL {
        put(&format!("assets/{}", builtin.file), &builtin.json())?;
    }
    pages.write(fonts, put)?;
    draft.publish().map(drop)
}

/// The map as another type, with as much of its look as the same tiles can show.
fn as_type(job: &Job, map_type: MapType) -> Result<Resolved, Fault> {
    let Resolved { manifest, options: first, .. } = &job.map;
    let mut options = first.as_type(map_type, &job.store.manifest, Client::Stored);
    if options.by.variable().is_some_and(|own| Some(own) != first.by.variable()) {
        let look = first.look.clone().without(&Look::VARIABLE).without(&["breaks", "legend"]);
        options = Options { look, ..first.clone() }.as_type(
            map_type,
            &job.store.manifest,
            Client::Stored,
        );
    }
    options.granularity = first.granularity;
    Resolved::with_manifest(
        job.view,
        manifest.clone(),
        options,
        manifest.min_zoom..=manifest.max_zoom,
    )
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
