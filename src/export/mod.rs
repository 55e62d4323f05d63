//! Writes a store's tiles in a form that needs no Stipple to serve it.

mod clear_tiles;
mod folder;
mod glyphs;
mod mbtiles;
mod pmtiles;

use std::path::{Path, PathBuf};

use crate::encode::gzip::Deflater;
use crate::encode::png;
use crate::fonts::Fonts;
use crate::grid::{Bounds, TileId, Zoom};
use crate::layers::Kind;
use crate::paths::has_extension;
use crate::store::{self, Draft, Fault, Manifest, Overwrite, Store};
use crate::style::{Links, Ramp, tilejson};
use crate::{parallel, words};

/// With no `--max-zoom`, the density goes as deep as about so many tiles allow.
const DENSITY_TILES: usize = 20_000;
const TILES_PER_JOB: usize = 16;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Refused(String),
    #[error(transparent)]
    Store(#[from] store::Error),
}

pub struct Request {
    pub store: PathBuf,
    pub output: PathBuf,
    /// `density`, or vector layers. With none, all the vector layers.
    pub layers: Vec<String>,
    /// With none, the density has the default ramp, and styles the advised one.
    pub ramp: Option<Ramp>,
    pub max_zoom: Option<Zoom>,
    /// Where a folder will be hosted.
    pub public_url: String,
    /// For a folder's glyphs.
    pub fonts: Fonts,
    /// Whether a file may be replaced that is not an earlier export of the same kind.
    pub force: bool,
}

pub struct Exported {
    pub tiles: u64,
    pub zooms: (Zoom, Zoom),
    /// Whether the store has deeper zooms that nobody asked to leave out.
    pub stops_early: bool,
    pub is_folder: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Container {
    Pmtiles,
    Mbtiles,
    Folder,
}

impl Container {
    fn of(output: &Path) -> Self {
        match () {
            () if has_extension(output, &["pmtiles"]) => Self::Pmtiles,
            () if has_extension(output, &["mbtiles"]) => Self::Mbtiles,
            () => Self::Folder,
        }
    }

    fn overwrite(self, force: bool) -> Overwrite {
        match self {
            Self::Pmtiles => Overwrite::Pmtiles.or_any_file(force),
            Self::Mbtiles => Overwrite::PlainMbtiles.or_any_file(force),
            Self::Folder => Overwrite::EmptyFolder,
        }
    }
}

/// What is to be written.
struct Job<'a> {
    store: &'a Store,
    /// The store's, cut to the zooms and layers that are wanted.
    manifest: Manifest,
    /// `None` for the density.
    layers: Option<Vec<&'static str>>,
    ramp: Option<Ramp>,
    bounds: Bounds,
    tiles: Vec<TileId>,
    /// For the density, a tile with nothing in it.
    clear: Vec<u8>,
}

/// Takes each tile in turn.
type Sink<'a> = &'a mut dyn FnMut(TileId, &[u8]) -> Result<(), Fault>;

/// `progress` hears how many tiles are done, and of how many. What is at the output is replaced
/// only by a whole export.
pub fn export(request: &Request, progress: &mut dyn FnMut(u64, u64)) -> Result<Exported, Error> {
    let store = Store::open(&request.store)?;
    if request.output.canonicalize().ok() == request.store.canonicalize().ok() {
        return Err(Error::Refused(
            "the output would replace the store. Give it another name".to_owned(),
        ));
    }
    let container = Container::of(&request.output);
    let mut job = Job::plan(&store, request)?;
    let draft = Draft::beside(&request.output, container.overwrite(request.force))
        .map_err(|fault| store::Error::new(&request.output, fault))?;
    if container == Container::Pmtiles {
        job.tiles.sort_by_cached_key(|&tile| pmtiles::order(tile));
    }
    let (mut written, mut done) = (0, 0);
    let mut each = |gzip: bool, sink: Sink| {
        let make = |deflater: &mut Deflater, tiles: &[TileId]| -> Result<Vec<_>, Fault> {
            tiles.iter().map(|&tile| Ok((tile, job.tile(tile, gzip, deflater)?))).collect()
        };
        parallel::in_order(job.tiles.chunks(TILES_PER_JOB), make, |tiles| {
            for (tile, bytes) in tiles? {
                done += 1;
                written += u64::from(!bytes.is_empty());
                (!bytes.is_empty()).then(|| sink(tile, &bytes)).transpose()?;
            }
            progress(done, job.tiles.len() as u64);
            Ok(())
        })
    };
    let result = match container {
        Container::Pmtiles => pmtiles::write(&job, draft, |sink| each(true, sink)),
        Container::Mbtiles => mbtiles::write(&job, draft, |sink| each(true, sink)),
        Container::Folder => folder::write(&job, draft, request, |sink| each(false, sink)),
    };
    let blame = |fault: &Fault| -> &Path {
        if matches!(fault, Fault::Damaged(_)) { &request.store } else { &request.output }
    };
    result.map_err(|fault| store::Error::new(blame(&fault), fault))?;
    let zooms = (job.manifest.min_zoom, job.manifest.max_zoom);
    let stops_early = request.max_zoom.is_none() && zooms.1 < store.manifest.max_zoom;
    Ok(Exported { tiles: written, zooms, stops_early, is_folder: container == Container::Folder })
}

impl<'a> Job<'a> {
    fn plan(store: &'a Store, request: &Request) -> Result<Self, Error> {
        let mut manifest = store.manifest.clone();
        let layers = choose_layers(&manifest, &request.layers).map_err(Error::Refused)?;
        let last = request
            .max_zoom
            .map_or(manifest.max_zoom, |zoom| zoom.clamp(manifest.min_zoom, manifest.max_zoom));
        let mut tiles = Vec::new();
        for zoom in store.manifest.min_zoom.through(last) {
            let listed = if layers.is_some() {
                store.vector_tiles_at(zoom)
            } else {
                store.density_tiles_at(zoom)
            };
            let listed = listed.map_err(|fault| store::Error::new(&request.store, fault))?;
            let is_limited = layers.is_none()
                && request.max_zoom.is_none()
                && Some(zoom) > manifest.density_drawn_to;
            if is_limited && !tiles.is_empty() && tiles.len() + listed.len() > DENSITY_TILES {
                break;
            }
            tiles.extend(listed);
            manifest.max_zoom = zoom;
        }
        manifest.zooms.retain(|summary| summary.zoom <= manifest.max_zoom);
        manifest.layers.retain(|kind| match &layers {
            Some(names) => kind.vector_layers().iter().any(|layer| names.contains(layer)),
            None => *kind == Kind::Density,
        });
        let ramp = request.ramp.or_else(|| layers.is_none().then(Ramp::default));
        let bounds = if layers.is_some() {
            store.vector_coverage()
        } else {
            Ok(manifest.density_coverage())
        };
        let bounds = bounds.map_err(|fault| store::Error::new(&request.store, fault))?;
        let mut clear = Vec::new();
        if layers.is_none() {
            let is_folder = Container::of(&request.output) == Container::Folder;
            let (zooms, filled) = (
                (manifest.min_zoom, manifest.max_zoom),
                is_folder.then(|| manifest.density_bounds()),
            );
            tiles = clear_tiles::add(tiles, zooms, filled);
            clear = png::blank(&Ramp::default().palette());
        }
        Ok(Self { store, manifest, layers, ramp, bounds, tiles, clear })
    }

    /// Empty for a vector tile with nothing in it.
    fn tile(&self, tile: TileId, gzip: bool, deflater: &mut Deflater) -> Result<Vec<u8>, Fault> {
        let Some(layers) = &self.layers else {
            return Ok(self
                .store
                .density_picture(tile, &self.ramp.unwrap_or_default().palette())?
                .unwrap_or_else(|| self.clear.clone()));
        };
        if gzip && layers.len() == self.store.manifest.vector_layer_names().count() {
            return Ok(self.store.vector_tile(tile)?.unwrap_or_default());
        }
        let plain = self.store.vector_layers(tile, |name| layers.contains(&name))?;
        Ok(if gzip && !plain.is_empty() { deflater.gzip(&plain) } else { plain })
    }

    fn tile_json(&self, url: &str) -> serde_json::Value {
        let links = Links { root: url.to_owned(), map: url.to_owned(), is_static: true };
        let Some(layers) = &self.layers else {
            return tilejson::raster(&self.store.about, &self.manifest, &links, None);
        };
        let mut document =
            tilejson::vector(&self.store.about, &self.manifest, &links, self.bounds, Some(layers));
        document["tilestats"] = store::tile_stats(&self.manifest, layers);
        document
    }
}

/// `None` for the density.
fn choose_layers(
    manifest: &Manifest,
    wanted: &[String],
) -> Result<Option<Vec<&'static str>>, String> {
    let vector = manifest.vector_layer_names();
    let known = vector.clone().chain(manifest.has(Kind::Density).then_some("density"));
    if let Some(unknown) = wanted.iter().find(|name| known.clone().all(|known| known != *name)) {
        return Err(format!(
            "--layer names `{}`, but the store's layers are {}",
            words::excerpt(unknown),
            words::list(known)
        ));
    }
    let chosen: Vec<_> = vector
        .filter(|layer| wanted.is_empty() || wanted.iter().any(|name| name == layer))
        .collect();
    if !chosen.is_empty() && wanted.iter().any(|name| name == "density") {
        return Err("the density is a raster, and cannot share a tileset with vector layers. Export it apart".to_owned());
    }
    Ok(Some(chosen).filter(|chosen| !chosen.is_empty()))
}
