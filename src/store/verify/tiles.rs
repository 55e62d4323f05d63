//! The vector tiles. They are visited depth first, so that each is compared with its children and
//! memory holds only one path down the pyramid.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::encode::mvt;
use crate::grid::{TileId, Zoom};
use crate::layers::{Check, Ledger, Mark};
use crate::store::tiles::{TileReader, Tiles};
use crate::store::{Fault, Store};
use crate::words::grouped;

const TILES: &str = "every tile is there";

/// Also has the layers note what the tiles show.
pub fn check(store: &Store, ledger: &mut Ledger) -> Result<Vec<Check>, Fault> {
    let manifest = &store.manifest;
    let worker = |_| Mutex::new((TileReader::new(store), Ledger::default()));
    let mut walk = Walk {
        store,
        workers: (0..rayon::current_num_threads()).map(worker).collect(),
        listed: Vec::new(),
    };
    for zoom in Zoom::MIN.through(manifest.max_zoom) {
        let tiles = if manifest.has_zoom(zoom) { store.vector_tiles_at(zoom)? } else { Vec::new() };
        walk.listed.push(tiles.into_iter().map(|tile| tile.keys().start().0).collect());
    }
    walk.visit(TileId::WORLD)?;
    for worker in walk.workers {
        ledger.absorb(worker.into_inner().unwrap_or_else(PoisonError::into_inner).1);
    }
    let counts = |zoom: Zoom| {
        [
            manifest.zooms[zoom.index() - manifest.min_zoom.index()].tiles,
            ledger.total(TILES, zoom).count,
        ]
        .map(grouped)
    };
    Ok(vec![Check::at_every_zoom(TILES, manifest.schema(), counts)])
}

struct Walk<'a> {
    store: &'a Store,
    /// One for each thread.
    workers: Vec<Mutex<(TileReader<'a>, Ledger)>>,
    /// For each zoom from 0, the first key of each of its tiles.
    listed: Vec<BTreeSet<u64>>,
}

impl Walk<'_> {
    /// Gives each layer's marks in a tile, after it has visited all the tiles under it.
    fn visit(&self, tile: TileId) -> Result<Vec<Vec<Mark>>, Fault> {
        let manifest = &self.store.manifest;
        let mut marks = vec![Vec::new(); manifest.layers.len()];
        // A tile can be empty while deeper ones are not: its points may be thinned away, or a
        // smaller hexagon may cross its edge where the larger one did not.
        let keys = tile.keys().start().0..=tile.keys().end().0;
        if self.listed[tile.zoom.index()..]
            .iter()
            .all(|tiles| tiles.range(keys.clone()).next().is_none())
        {
            return Ok(marks);
        }
        let children = tile.children().filter(|_| tile.zoom < manifest.max_zoom);
        let below = children.into_par_iter().flatten().map(|child| self.visit(child));
        for child in below.collect::<Result<Vec<_>, _>>()? {
            marks.iter_mut().zip(child).for_each(|(all, more)| all.extend(more));
        }
        if !manifest.has_zoom(tile.zoom) {
            return Ok(Vec::new());
        }
        let worker = &self.workers[rayon::current_thread_index().unwrap_or(0) % self.workers.len()];
        let (reader, ledger) = &mut *worker.lock().unwrap_or_else(PoisonError::into_inner);
        let bytes = reader.vector_layers(tile, &|_| true)?;
        let layers = mvt::layers(&bytes).ok_or_else(|| Fault::damaged_tile(tile))?;
        ledger.note(TILES, tile.zoom, u64::from(!bytes.is_empty()));
        for (layer, marks) in manifest.layers.iter().zip(&mut marks) {
            *marks = layer.audit_tile(manifest.schema(), (tile, &layers), marks, ledger);
        }
        Ok(marks)
    }
}
