//! A folder of files that any static host can serve: tiles, TileJSON, styles and all that they name.

use std::path::Path;
use std::{fs, io};

use rayon::prelude::*;

use super::{Job, Sink};
use crate::advice::MapType;
use crate::encode::gzip;
use crate::fonts::{self, Fonts};
use crate::layers::Kind;
use crate::store::{Draft, Fault};
use crate::style::{self, Choices, Links, Options};

/// The pages of 256 code points with the built-in font's letters and signs.
const GLYPH_PAGES: [u16; 9] = [0, 1, 2, 3, 4, 0x1e, 0x1f, 0x20, 0x21];

/// Tiles are not compressed, since few static hosts can be told that they are.
pub fn write(
    job: &Job,
    draft: Draft,
    url: &str,
    each: impl FnOnce(Sink) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let root = draft.path();
    fs::create_dir(&root).map_err(Fault::write)?;
    let put = |name: &str, bytes: &[u8]| put(&root, name, bytes).map_err(Fault::write);
    let (extension, described) =
        if job.layers.is_some() { ("mvt", "vector.json") } else { ("png", "raster.json") };
    each(&mut |tile, bytes| put(&format!("{tile}.{extension}"), bytes))?;
    put(described, job.tile_json(url).to_string().as_bytes())?;

    let links = Links { root: url.to_owned(), map: url.to_owned(), is_static: true };
    let choices = Choices::of(&job.manifest);
    let advised = choices.options(None);
    let is_there = |kind: &MapType| {
        job.layers
            .as_ref()
            .is_none_or(|layers| kind.main_layer().is_some_and(|main| layers.contains(&main)))
    };
    for (number, map_type) in choices.types().into_iter().filter(is_there).enumerate() {
        let options = Options { map_type, ramp: job.ramp.unwrap_or(advised.ramp), ..advised };
        let style = style::style(&job.store.about, &job.manifest, &links, options).to_string();
        put(&format!("style-{}.json", map_type.name()), style.as_bytes())?;
        (number == 0).then(|| put("style.json", style.as_bytes())).transpose()?;
    }
    put("assets/world.geojson", &gzip::inflate(style::OUTLINES).unwrap_or_default())?;
    if job.manifest.has(Kind::Shapes) {
        let fonts = Fonts::load(&[]).map_err(Fault::write)?;
        let ranges: Vec<_> = fonts::WEIGHTS
            .iter()
            .flat_map(|(name, _)| GLYPH_PAGES.map(|page| (name, page)))
            .collect();
        ranges.into_par_iter().try_for_each(|(name, page)| {
            put(
                &format!("fonts/{name}/{}-{}.pbf", page * 256, page * 256 + 255),
                &fonts.glyphs(fonts.choose(name), page),
            )
        })?;
    }
    draft.publish().map(drop)
}

/// Makes the folders that `name` needs, but never `root`, which an interrupt may just have removed.
fn put(root: &Path, name: &str, bytes: &[u8]) -> io::Result<()> {
    fs::write(root.join(name), bytes).or_else(|_| {
        for (slash, _) in name.match_indices('/') {
            _ = fs::create_dir(root.join(&name[..slash]));
        }
        fs::write(root.join(name), bytes)
    })
}
