//! Writes a store's tiles in a form that needs no Stipple to serve it, or its rows as a table.

mod clear_tiles;
mod container;
mod content;
mod csv;
mod error;
mod folder;
mod glyphs;
mod job;
mod mbtiles;
pub mod pmtiles;
mod request;
pub mod rows;
pub mod source;
pub mod tables;

pub use container::Container;
pub use error::Error;
pub use job::Sink;
pub use request::Request;

use self::content::Content;
use self::job::Job;
use crate::advice::MapType;
use crate::grid::{TileId, Zoom};
use crate::layers::shapes;
use crate::parallel;
use crate::store::{self, Draft, Fault, Manifest};
use crate::view::{Fitting, MOST_HELD, OwnedView, TileReader, View};

const TILES_PER_JOB: usize = 16;

pub struct Exported {
    pub tiles: u64,
    pub zooms: (Zoom, Zoom),
    /// Whether the export stopped short of the store's top zoom, though no `--max-zoom` was given.
    pub stops_early: bool,
    /// Whether a filter matched too many points to find shapes among.
    pub lacks_shapes: bool,
    pub is_folder: bool,
}

/// Runs an export, calling `progress(tiles_done, total)`. An existing output is replaced only on success.
pub fn export(request: &Request, progress: &mut dyn FnMut(u64, u64)) -> Result<Exported, Error> {
    let store = source::open(&request.store, &request.output)?;
    let content = Content::choose(&store.manifest, request)?;
    let rows = OwnedView::new(&store, request.filter.as_deref(), content.options.by.variable())
        .map_err(|why| Error::Refused(format!("--filter is not valid: {why}")))?;
    let view = rows.view();
    let Some(matches) = view.subset() else {
        return write(
            &view,
            store.manifest.at(content.options.granularity),
            content,
            request,
            progress,
        );
    };
    let in_store = |fault| store::Error::new(&request.store, fault);
    let count = view.count().map_err(in_store)?;
    if count == 0 {
        return Err(Error::Refused(
            "--filter matches no point, so there is nothing to export. Widen it".to_owned(),
        ));
    }
    let fitting = Fitting { granularity: content.options.granularity, ..Fitting::of(MapType::ALL) };
    let mut manifest = matches.standalone_manifest(|_| fitting).map_err(in_store)?;
    matches.add_ranges(&mut manifest).map_err(in_store)?;
    let lacks_shapes = count > MOST_HELD && manifest.has(shapes::NAME);
    write(&view, manifest, content, request, progress)
        .map(|exported| Exported { lacks_shapes, ..exported })
}

fn write<'a>(
    view: &'a View<'a>,
    manifest: Manifest,
    content: Content,
    request: &Request,
    progress: &mut dyn FnMut(u64, u64),
) -> Result<Exported, Error> {
    let container = Container::of(&request.output);
    let mut job = Job::plan(view, manifest, content, request)?;
    let draft = Draft::beside(&request.output, container.overwrite(request.force))
        .map_err(|fault| store::Error::new(&request.output, fault))?;
    if container == Container::Pmtiles {
        job.tiles.sort_by_cached_key(|&tile| pmtiles::order(tile));
    }
    let expands = job.map.options.look.expands();
    let (mut written, mut done) = (0, 0);
    let mut each = |gzip: bool, sink: Sink| {
        let make =
            |reader: &mut Option<TileReader<'a>>, tiles: &[TileId]| -> Result<Vec<_>, Fault> {
                let reader = reader.get_or_insert_with(|| view.tiles().expanding(expands));
                tiles.iter().map(|&tile| Ok((tile, job.tile(tile, gzip, reader)?))).collect()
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
    result.map_err(|fault| Error::of_copy(&request.store, &request.output, fault))?;
    let zooms = (job.map.manifest.min_zoom, job.map.manifest.max_zoom);
    let stops_early = request.max_zoom.is_none() && zooms.1 < view.store.manifest.max_zoom;
    let is_folder = container == Container::Folder;
    Ok(Exported { tiles: written, zooms, stops_early, lacks_shapes: false, is_folder })
}
