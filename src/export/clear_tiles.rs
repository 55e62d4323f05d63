//! Transparent tiles for a raster export. MapLibre draws the parent in place of a missing tile, which would
//! paint density where there is none.

use std::collections::BTreeSet;

use crate::grid::{Bounds, TileId, Zoom};

/// Bounds are filled only at the zooms where they hold no more tiles than this.
const MOST_IN_BOUNDS: u64 = 4096;

/// Adds the children of each of `tiles`, so that the nearest ancestor of any missing tile is transparent.
/// Also fills `bounds` at the low zooms, so that clients and logs see no errors for missing tiles.
pub fn add(tiles: Vec<TileId>, (first, last): (Zoom, Zoom), bounds: Option<Bounds>) -> Vec<TileId> {
    let children = tiles.iter().filter(|tile| tile.zoom < last).filter_map(|tile| tile.children());
    let mut all: BTreeSet<TileId> = children.flatten().collect();
    for rect in bounds.into_iter().flat_map(Bounds::rects) {
        for zoom in first.through(last) {
            let [min, max] = [rect.min, rect.max].map(|corner| TileId::holding(corner, zoom));
            if u64::from(max.x - min.x + 1) * u64::from(max.y - min.y + 1) <= MOST_IN_BOUNDS {
                for x in min.x..=max.x {
                    all.extend((min.y..=max.y).map(|y| TileId { zoom, x, y }));
                }
            }
        }
    }
    all.extend(tiles);
    all.into_iter().collect()
}
