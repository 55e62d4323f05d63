//! Checks that a store keeps its guarantees, with what it claims beside what it holds.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::masks::View;
use super::tiles::TileReader;
use crate::encode::mvt;
use crate::grid::{TileId, Zoom};
use crate::layers::{AuditLog, AuditedPoint, Check};
use crate::store::{Fault, Store};
use crate::words::grouped;

const TILES: &str = "every tile is there";

/// Reads the whole store, and draws the tiles that a lean one leaves out. A part that cannot be read
/// at all is a failed check, not an error.
pub fn verify(store: &Store) -> Vec<Check> {
    store.drop_guard();
    let content = || {
        let mut ledger = AuditLog::default();
        let mut checks = store.check_table(&mut ledger)?;
        checks.extend(check_tiles(View::whole(store), &mut ledger)?);
        let manifest = &store.manifest;
        checks.extend(
            manifest.layers.iter().flat_map(|layer| layer.checks(manifest.schema(), &ledger)),
        );
        Ok(checks)
    };
    let (file, content) = rayon::join(|| store.check_file(), content);
    let unreadable = |fault: Fault| vec![Check::equal("everything can be read", "yes", fault)];
    [file, content].into_iter().flat_map(|checks| checks.unwrap_or_else(unreadable)).collect()
}

/// Checks the vector tiles, and has the layers note in `ledger` what they show. Tiles are visited depth
/// first, so that each is compared with its children and memory holds only one path down the pyramid.
fn check_tiles(view: View, ledger: &mut AuditLog) -> Result<Vec<Check>, Fault> {
    let manifest = &view.store.manifest;
    let mut walk = Walk { view, idle: Mutex::default(), listed: Vec::new() };
    for zoom in Zoom::MIN.through(manifest.max_zoom) {
        let tiles = if manifest.has_zoom(zoom) { view.vector_tiles_at(zoom)? } else { Vec::new() };
        walk.listed.push(tiles.into_iter().map(|tile| tile.keys().start().0).collect());
    }
    walk.visit(TileId::WORLD)?;
    for (_, noted) in walk.idle.into_inner().unwrap_or_else(PoisonError::into_inner) {
        ledger.absorb(noted);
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
    view: View<'a>,
    /// The readers that no thread is using, each with its own ledger.
    idle: Mutex<Vec<(TileReader<'a>, AuditLog)>>,
    /// For each zoom from 0, the first key of each of its tiles.
    listed: Vec<BTreeSet<u64>>,
}

impl Walk<'_> {
    /// Visits all the tiles under `tile`, then the tile itself. Returns each layer's marks in it.
    fn visit(&self, tile: TileId) -> Result<Vec<Vec<AuditedPoint>>, Fault> {
        let manifest = &self.view.store.manifest;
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
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().pop();
        let (mut reader, mut ledger) =
            spare.unwrap_or_else(|| (self.view.tiles(), AuditLog::default()));
        let bytes = reader.vector_layers(tile, &|_| true)?;
        let layers = mvt::layers(&bytes).ok_or_else(|| Fault::damaged_tile(tile))?;
        ledger.note(TILES, tile.zoom, u64::from(!bytes.is_empty()));
        for (layer, marks) in manifest.layers.iter().zip(&mut marks) {
            *marks = layer.audit_tile(manifest.schema(), (tile, &layers), marks, &mut ledger);
        }
        idle().push((reader, ledger));
        Ok(marks)
    }
}
