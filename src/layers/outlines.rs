//! The polygons of a map's areas: their stored form, and an index from which tiles are drawn.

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
/// Polygons are simplified to within this many tile units, a quarter of a pixel.
const TOLERANCE: u32 = 2;
const WORLD: i64 = 1 << 32;

/// One area. Stores hold it as `postcard` writes it, so its fields are part of their format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AreaRecord {
    pub id: u64,
    /// The area's own attributes, packed.
    pub row: Vec<u8>,
    pub km2: f64,
    /// The position of the area's label, in world units.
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

    /// The area in degrees, to look points up in.
    pub fn outline(&self) -> polygons::Outline {
        polygons::Outline::unprojected(&self.clone().take_parts())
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

/// The totals of the points in one area. Its fields are part of the store format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Totals {
    pub count: u64,
    /// The code and the count of each of the area's commonest categories.
    pub categories: Vec<(u32, u32)>,
    pub aggregates: Vec<Option<f64>>,
}

/// The areas, and each one's totals over the whole table.
pub struct CountedAreas {
    pub outlines: Outlines,
    pub totals: Arc<Vec<Totals>>,
}

pub struct Outlines {
    /// The areas by rising id, without their rings.
    pub areas: Vec<AreaRecord>,
    parts: Vec<Polygon>,
    /// The bounding box of each of `parts`.
    tree: Boxes,
}

/// One part of an area.
struct Polygon {
    /// The index of the polygon's area in `Outlines::areas`.
    area: usize,
    /// The polygon's rings, the outer one first.
    rings: Vec<Arcs>,
    /// The bounding box of each hole. A lake district has thousands of holes, and a tile reaches few.
    holes: Option<Boxes>,
}

/// An R-tree of boxes, each with an index. It uses floats, since a box's area would overflow an integer.
type Boxes = RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>;

fn boxes_of<'a>(rings: impl Iterator<Item = (usize, &'a Vec<Point>)>) -> Boxes {
    let entry = |(index, ring): (usize, &Vec<Point>)| {
        let [min, max] = ring::extent(ring).map(|corner| corner.map(|n| n as f64));
        GeomWithData::new(Rectangle::from_corners(min, max), index)
    };
    RTree::bulk_load(rings.map(entry).collect())
}

/// The indices of the boxes that meet a window, in no particular order.
fn meeting(boxes: &Boxes, window: [Point; 2]) -> impl Iterator<Item = usize> {
    let [min, max] = window.map(|corner| corner.map(|n| n as f64));
    boxes.locate_in_envelope_intersecting(AABB::from_corners(min, max)).map(|entry| entry.data)
}

/// A polygon's index, and the eastward shift in world units of the copy of the world that it is drawn in.
pub type PolygonCopy = (usize, i64);

impl Outlines {
    pub fn new(mut areas: Vec<AreaRecord>) -> Self {
        let mut parts = Vec::new();
        for (place, area) in areas.iter_mut().enumerate() {
            parts.extend(area.take_parts().into_iter().map(|rings| (place, rings)));
        }
        parts.retain(|(_, rings)| rings.first().is_some_and(|outer| !outer.is_empty()));
        let tree = boxes_of(parts.iter().map(|(_, rings)| &rings[0]).enumerate());
        let junctions = Junctions::of(parts.iter().flat_map(|(_, rings)| rings));
        let prepare = |(area, mut rings): (usize, Vec<Vec<Point>>)| {
            rings.retain(|ring| !ring.is_empty());
            let holes = (rings.len() > 1).then(|| boxes_of(rings.iter().enumerate().skip(1)));
            let rings = rings.into_iter().map(|ring| Arcs::new(ring, &junctions)).collect();
            Polygon { area, rings, holes }
        };
        Self { areas, parts: parts.into_par_iter().map(prepare).collect(), tree }
    }

    /// The tiles of one zoom that a polygon may reach into. `None` if there are more than `most`.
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

    /// Fills `visits` with the polygons that may reach into a tile, sorted by index.
    pub fn reaching(&self, tile: TileId, visits: &mut Vec<PolygonCopy>) {
        visits.clear();
        for shift in [-2 * WORLD, -WORLD, 0, WORLD] {
            visits.extend(meeting(&self.tree, window(tile, shift)).map(|part| (part, shift)));
        }
        visits.sort_unstable();
    }

    /// The index in `areas` of the area that a visit's polygon belongs to.
    pub fn area_of(&self, (part, _): PolygonCopy) -> usize {
        self.parts[part].area
    }

    /// The polygons of the area at `place` in `areas`, in full, as rings in world units.
    pub fn polygons(&self, place: usize) -> impl Iterator<Item = Vec<Vec<Point>>> {
        let first = self.parts.partition_point(|part| part.area < place);
        let own = self.parts[first..].iter().take_while(move |part| part.area == place);
        own.map(|part| part.rings.iter().map(Arcs::vertices).collect())
    }

    /// The polygons of one area's `visits`, simplified and clipped to `tile`, as valid rings in tile units.
    pub fn rings(&self, tile: TileId, visits: &[PolygonCopy]) -> Vec<Vec<Point>> {
        let (unit, corner, mut rings) = (tile.zoom.unit_shift(), tile.frame(), Vec::new());
        for &(part, shift) in visits {
            let part = &self.parts[part];
            let window = window(tile, shift);
            let mut near = vec![0];
            near.extend(part.holes.iter().flat_map(|holes| meeting(holes, window)));
            near.sort_unstable();
            for index in near {
                let mut ring = part.rings[index].simplified(TOLERANCE << unit, window);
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

/// The box of a tile and its buffer in world units, moved west by `shift` to match that copy of the world.
fn window(tile: TileId, shift: i64) -> [Point; 2] {
    let (corner, margin) = (tile.frame(), BUFFER << tile.zoom.unit_shift());
    [-margin, tile.zoom.tile_side() + margin].map(|by| [corner.x - shift + by, corner.y + by])
}
