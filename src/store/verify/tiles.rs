//! The vector tiles. They are visited depth first, so that each is compared with its children and
//! memory holds only one path down the pyramid.

use foldhash::HashSet;
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::table::{Stored, record};
use super::{Check, Fingerprint};
use crate::encode::{gzip, mvt};
use crate::grid::{EXTENT, Position, TileId, Zoom};
use crate::layers::hexbins::{self, Hex};
use crate::layers::points::{self, Budget};
use crate::layers::{Kind, shapes};
use crate::store::{Fault, Store};
use crate::table::{Value, split_label};
use crate::words::grouped;

/// What the tiles of one zoom hold.
#[derive(Clone, Copy, Default)]
struct Tally {
    tiles: u64,
    shown: Fingerprint,
    fullest: u64,
    vanished: u64,
    bare_cells: u64,
    lost_categories: u64,
    in_hexagons: u64,
    in_bubbles: u64,
    /// Every copy of every hexagon, and the copies that each one's outline calls for.
    copies: Fingerprint,
    copies_due: Fingerprint,
    labels: Fingerprint,
}

impl Tally {
    fn absorb(&mut self, other: &Self) {
        self.tiles += other.tiles;
        self.shown.absorb(other.shown);
        self.fullest = self.fullest.max(other.fullest);
        self.vanished += other.vanished;
        self.bare_cells += other.bare_cells;
        self.lost_categories += other.lost_categories;
        self.in_hexagons += other.in_hexagons;
        self.in_bubbles += other.in_bubbles;
        self.copies.absorb(other.copies);
        self.copies_due.absorb(other.copies_due);
        self.labels.absorb(other.labels);
    }
}

/// A point in its own tile.
struct Owned {
    id: u64,
    position: Position,
    category: u64,
}

pub fn check(store: &Store, stored: &Stored) -> Result<Vec<Check>, Fault> {
    let manifest = &store.manifest;
    let (_, tallies) = visit(store, TileId::WORLD)?;
    let zooms = || manifest.min_zoom.through(manifest.max_zoom);
    // One line for all zooms: the first that fails, or else the last.
    let at_every_zoom = |name: &str, pair: &dyn Fn(Zoom, &Tally) -> (String, String)| {
        let pairs: Vec<_> =
            zooms().map(|zoom| (zoom, pair(zoom, &tallies[zoom.index()]))).collect();
        match pairs.iter().find(|(_, (expected, found))| expected != found) {
            Some((zoom, (expected, found))) => {
                Check::equal(format!("{name} (zoom {zoom})"), expected, found)
            }
            None => Check::equal(name, &pairs[pairs.len() - 1].1.0, &pairs[pairs.len() - 1].1.1),
        }
    };
    let none = |name, count: fn(&Tally) -> u64| {
        at_every_zoom(name, &|_, t| (grouped(0), grouped(count(t))))
    };
    let all = |name, count: fn(&Tally) -> u64| {
        at_every_zoom(name, &|_, tally| (grouped(manifest.points), grouped(count(tally))))
    };

    let mut checks = vec![at_every_zoom("every tile is there", &|zoom, tally| {
        (
            grouped(manifest.zooms[zoom.index() - manifest.min_zoom.index()].tiles),
            grouped(tally.tiles),
        )
    })];
    if manifest.has(Kind::Points) {
        checks.push(at_every_zoom(
            "each zoom shows its points in place; the top, all",
            &|zoom, tally| (stored.shown[zoom.index()].to_string(), tally.shown.to_string()),
        ));
        checks.push(none("points that vanish on zooming in", |tally| tally.vanished));
        if let Some(budget) = budget(store) {
            let below_top = &tallies[..manifest.max_zoom.index()];
            let most = below_top.iter().map(|tally| tally.fullest).max().unwrap_or(0);
            let limit = format!("at most {}", grouped(budget.tile_points.into()));
            let ok = most <= budget.tile_points.into();
            checks.push(Check {
                ok,
                ..Check::equal("points in a tile below the top zoom", limit, grouped(most))
            });
            checks.push(none("points in a cell that shows none", |tally| tally.bare_cells));
            checks.push(none("categories missing from their tile", |tally| tally.lost_categories));
        }
    }
    if manifest.has(Kind::Hexbins) {
        checks.push(all("each zoom's hexagons count every point", |tally| tally.in_hexagons));
        checks.push(all("each zoom's bubbles count every point", |tally| tally.in_bubbles));
        checks.push(at_every_zoom("copies of a hexagon agree", &|_, tally| {
            (tally.copies_due.to_string(), tally.copies.to_string())
        }));
    }
    if manifest.has(Kind::Shapes) {
        checks.push(at_every_zoom("each shape has one label", &|zoom, tally| {
            (stored.shapes[zoom.index()].to_string(), tally.labels.to_string())
        }));
    }
    Ok(checks)
}

fn budget(store: &Store) -> Option<&Budget> {
    if let points::Plan::Budget(budget) = &store.manifest.plan.thinning {
        Some(budget)
    } else {
        None
    }
}

/// A tile's own points, and a tally for each zoom from its own to the top.
fn visit(store: &Store, tile: TileId) -> Result<(Vec<Owned>, Vec<Tally>), Fault> {
    let manifest = &store.manifest;
    let mut tallies = vec![Tally::default(); manifest.max_zoom.index() + 1 - tile.zoom.index()];
    let mut owned = Vec::new();
    let stored = store.vector_tile(tile)?;
    if let Some(gzipped) = &stored {
        let damaged = || Fault::damaged_tile(tile);
        let bytes = gzip::inflate(gzipped).ok_or_else(damaged)?;
        for layer in mvt::layers(&bytes).ok_or_else(damaged)? {
            read_layer(store, tile, &layer, &mut owned, &mut tallies[0]);
        }
        tallies[0].tiles = 1;
    }
    if let Some(children) = tile.children().filter(|_| tile.zoom < manifest.max_zoom)
        && (stored.is_some() || has_tiles_under(store, tile)?)
    {
        let children: Vec<_> =
            children.into_par_iter().map(|child| visit(store, child)).collect::<Result<_, _>>()?;
        for (_, deeper) in &children {
            tallies[1..].iter_mut().zip(deeper).for_each(|(all, more)| all.absorb(more));
        }
        if manifest.has_zoom(tile.zoom) {
            let below: Vec<_> = children.into_iter().flat_map(|child| child.0).collect();
            compare(tile, &owned, &below, budget(store), &mut tallies[0]);
        }
    }
    Ok((owned, tallies))
}

/// A tile can be empty while deeper ones are not: its points may be thinned away, or a smaller
/// hexagon may cross its edge where the larger one did not.
fn has_tiles_under(store: &Store, tile: TileId) -> Result<bool, Fault> {
    let connection = store.database.connection();
    let mut select = connection.prepare_cached(
        "SELECT 1 FROM tiles WHERE zoom_level = ? AND tile_column BETWEEN ? AND ? AND tile_row BETWEEN ? AND ?",
    )?;
    for zoom in tile.zoom.through(store.manifest.max_zoom).skip(1) {
        let depth = zoom.level() - tile.zoom.level();
        let ends = |index: u32| (index << depth, ((index + 1) << depth) - 1);
        let (columns, rows) = (ends(tile.x), ends(tile.tms_row()));
        if select.exists((zoom.get(), columns.0, columns.1, rows.0, rows.1))? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn read_layer(
    store: &Store,
    tile: TileId,
    layer: &mvt::Layer,
    owned: &mut Vec<Owned>,
    tally: &mut Tally,
) {
    let shift = tile.zoom.unit_shift();
    let world = |at: mvt::Vertex| {
        let frame = tile.frame();
        [frame.x + (i64::from(at[0]) << shift), frame.y + (i64::from(at[1]) << shift)]
    };
    let inside = |at: mvt::Vertex| at.iter().all(|axis| (0..EXTENT).contains(axis));
    for feature in &layer.features {
        let first = feature.vertices[0];
        let count = feature.get("point_count").and_then(Value::number).unwrap_or(0.0) as u64;
        match layer.name {
            points::LAYER if inside(first) => {
                let [x, y] = world(first).map(|units| units as u32);
                let category =
                    store.manifest.roles.category.as_ref().and_then(|name| feature.get(name));
                let category = category.map_or(String::new(), |value| value.to_string());
                let category = split_label(&category, store.manifest.separator())
                    .next()
                    .map_or(0, |first| xxh3_64(first.as_bytes()));
                owned.push(Owned { id: feature.id, position: Position { x, y }, category });
                tally.shown.add(&record(feature.id, Position { x, y }, tile.zoom));
                tally.fullest += 1;
            }
            hexbins::BUBBLE_LAYER if inside(first) => tally.in_bubbles += count,
            shapes::LABEL_LAYER => tally.labels.add(&[feature.id, count]),
            hexbins::LAYER => {
                let [x, y] = world([first[0], first[1].saturating_add(1)]);
                let mut packed = Vec::new();
                feature.tags.iter().for_each(|(_, value)| value.pack(0, &mut packed));
                let copy = [feature.id, xxh3_64(&packed)];
                tally.copies.add(&copy);
                // The hexagon is counted in the first of the tiles that it lies in.
                let (leads, copies) = Hex::holding(x, y, tile.zoom).spread(tile);
                if leads {
                    tally.in_hexagons += count;
                    (0..copies).for_each(|_| tally.copies_due.add(&copy));
                }
            }
            _ => {}
        }
    }
}

/// The next zoom shows a point of every occupied cell and category, so it stands in for the data.
fn compare(
    tile: TileId,
    owned: &[Owned],
    below: &[Owned],
    budget: Option<&Budget>,
    tally: &mut Tally,
) {
    let missing = |from: &[Owned], wanted: &[Owned], key: &dyn Fn(&Owned) -> u64| {
        let present: HashSet<u64> = from.iter().map(key).collect();
        (wanted.iter().filter(|point| !present.contains(&key(point))).count() as u64, present.len())
    };
    tally.vanished += missing(below, owned, &|point| point.id).0;
    if let Some(budget) = budget {
        let level = (tile.zoom.level() + budget.cell_depth).min(32);
        tally.bare_cells += missing(owned, below, &|point| point.position.key().cell(level)).0;
        let (lost, shown) = missing(owned, below, &|point| point.category);
        tally.lost_categories += if shown < budget.category_slots as usize { lost } else { 0 };
    }
}
