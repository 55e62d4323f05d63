//! A map's areas as a source holds them: as they are stored, and made ready to draw.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use serde::{Deserialize, Serialize};

use super::records::TileSpan;
use crate::grid::{EXTENT, TileId, Zoom};
use crate::polygons::ring::{self, Point};
use crate::polygons::{self, Arcs, Junctions};

/// Polygons are cut this many tile units outside a tile, where clients do not draw the cut.
const BUFFER: i64 = 64;
/// They are simplified to within so many tile units, a quarter of a pixel.
const TOLERANCE: u32 = 2;
const WORLD: i64 = 1 << 32;

/// One area. Stores hold it as `postcard` writes it, so its fields are part of their format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AreaRecord {
    pub id: u64,
    /// Its own attributes, packed.
    pub row: Vec<u8>,
    pub km2: f64,
    /// In world units.
    pub label: [u32; 2],
    /// The rings of each part, the outer one first. Each vertex is measured from the one before,
    /// in world units, and x runs on past the world's edge where a part crosses 180°.
    steps: Vec<Vec<Vec<Point>>>,
}

impl AreaRecord {
    pub fn new(id: u64, row: Vec<u8>, km2: f64, outline: &polygons::Outline) -> Self {
        let (label, mut steps) = (outline.middle().project(), outline.projected());
        for ring in steps.iter_mut().flatten() {
            let mut pen = [0, 0];
            for at in ring {
                (*at, pen) = ([at[0] - pen[0], at[1] - pen[1]], *at);
            }
        }
        Self { id, row, km2, label: [label.x, label.y], steps }
    }

    fn take_parts(&mut self) -> Vec<Vec<Vec<Point>>> {
        let mut parts = std::mem::take(&mut self.steps);
        for ring in parts.iter_mut().flatten() {
            let mut pen = [0i64; 2];
            for at in ring {
                pen =
                    [0, 1].map(|axis| pen[axis].saturating_add(at[axis]).clamp(-WORLD, 3 * WORLD));
                *at = pen;
            }
        }
        parts
    }
}

/// What one area holds. It too is part of the stores' format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Totals {
    pub count: u64,
    /// The code and the count of its commonest categories.
    pub categories: Vec<(u32, u32)>,
    pub aggregates: Vec<Option<f64>>,
}

/// The areas, and what each holds of a whole table.
pub struct CountedAreas {
    pub outlines: Outlines,
    pub totals: Arc<Vec<Totals>>,
}

pub struct Outlines {
    /// By rising id, and without their rings.
    pub areas: Vec<AreaRecord>,
    /// The place of each part's area, and its rings.
    parts: Vec<(usize, Vec<Arcs>)>,
    /// Of places in `parts`. It is of floats, since the area of a box overflows an integer.
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
}

/// One part, in the copy of the world that lies so many world units to the east.
pub type Visit = (usize, i64);

impl Outlines {
    pub fn new(mut areas: Vec<AreaRecord>) -> Self {
        let mut parts = Vec::new();
        for (place, area) in areas.iter_mut().enumerate() {
            parts.extend(area.take_parts().into_iter().map(|rings| (place, rings)));
        }
        parts.retain(|(_, rings)| rings.first().is_some_and(|outer| !outer.is_empty()));
        let boxes = parts.iter().enumerate().map(|(place, (_, rings))| {
            let [min, max] = ring::extent(&rings[0]).map(|corner| corner.map(|n| n as f64));
            GeomWithData::new(Rectangle::from_corners(min, max), place)
        });
        let tree = RTree::bulk_load(boxes.collect());
        let junctions = Junctions::of(parts.iter().flat_map(|(_, rings)| rings));
        let prepare = |(area, rings): (usize, Vec<Vec<Point>>)| {
            let rings = rings.into_iter().filter(|ring| !ring.is_empty());
            (area, rings.map(|ring| Arcs::new(ring, &junctions)).collect())
        };
        Self { areas, parts: parts.into_par_iter().map(prepare).collect(), tree }
    }

    /// The tiles of one zoom that may have a part in them, unless those are more than `most`.
    pub fn tiles(&self, zoom: Zoom, most: usize) -> Option<BTreeSet<TileId>> {
        let (mut tiles, margin) = (BTreeSet::new(), BUFFER << zoom.unit_shift());
        for entry in &self.tree {
            let corner =
                |at: [f64; 2], by: i64| at.map(|n| (n as i64 + by).div_euclid(zoom.tile_side()));
            let span = TileSpan {
                min: corner(entry.geom().lower(), -margin),
                max: corner(entry.geom().upper(), margin),
            };
            tiles.extend(span.tiles(zoom).take(most.saturating_add(1)));
            if tiles.len() > most {
                return None;
            }
        }
        Some(tiles)
    }

    /// Makes `visits` the parts that may reach into a tile, in order.
    pub fn reaching(&self, tile: TileId, visits: &mut Vec<Visit>) {
        visits.clear();
        for shift in [-2 * WORLD, -WORLD, 0, WORLD] {
            let [min, max] = window(tile, shift).map(|corner| corner.map(|n| n as f64));
            let found = self.tree.locate_in_envelope_intersecting(AABB::from_corners(min, max));
            visits.extend(found.map(|entry| (entry.data, shift)));
        }
        visits.sort_unstable();
    }

    /// The place in `areas` that a visit is to.
    pub fn area_of(&self, (part, _): Visit) -> usize {
        self.parts[part].0
    }

    /// The valid rings that some visits to one area come to, in the tile's units.
    pub fn rings(&self, tile: TileId, visits: &[Visit]) -> Vec<Vec<Point>> {
        let (unit, corner, mut rings) = (tile.zoom.unit_shift(), tile.frame(), Vec::new());
        for &(part, shift) in visits {
            for arcs in &self.parts[part].1 {
                let mut ring = arcs.simplified(TOLERANCE << unit, window(tile, shift));
                for at in &mut ring {
                    *at = [at[0] + shift - corner.x, at[1] - corner.y]
                        .map(|n| (n + (1 << unit >> 1)) >> unit);
                }
                rings.push(polygons::clip(ring, [-BUFFER, i64::from(EXTENT) + BUFFER]));
            }
        }
        polygons::valid_rings(rings)
    }
}

/// A tile and its buffer, among the parts of one copy of the world.
fn window(tile: TileId, shift: i64) -> [Point; 2] {
    let (corner, margin) = (tile.frame(), BUFFER << tile.zoom.unit_shift());
    [-margin, tile.zoom.tile_side() + margin].map(|by| [corner.x - shift + by, corner.y + by])
}
