//! Checks a store's tiles against the guarantees of thinning.

use foldhash::HashSet;
use xxhash_rust::xxh3::xxh3_64;

use super::painter::NAME;
use crate::encode::mvt::{self, Feature};
use crate::grid::{Position, TileId, Zoom};
use crate::layers::{AuditLog, AuditedPoint, Check, Columns, Fingerprint, Schema};
use crate::table::split_label;
use crate::thinning::{self, Budget};
use crate::words::grouped;

const DUE: &str = "points that should show";
const SHOWN: &str = "each zoom shows its points in place; the top, all";
const VANISHED: &str = "points that vanish on zooming in";
const BARE_CELLS: &str = "points in a cell that shows none";
const LOST_CATEGORIES: &str = "categories missing from their tile";

/// A point's id and its position, rounded down to the tile units of `zoom`.
fn record(id: u64, position: Position, zoom: Zoom) -> [u64; 3] {
    [id, (position.x >> zoom.unit_shift()).into(), (position.y >> zoom.unit_shift()).into()]
}

fn budget(schema: Schema) -> Option<Budget> {
    match schema.plan.get(thinning::FittedThinning::KEY)? {
        thinning::FittedThinning::Budget(budget) => Some(budget),
        _ => None,
    }
}

pub fn stored(schema: Schema, points: &Columns, ids: &[u64], ledger: &mut AuditLog) {
    for zoom in schema.zooms() {
        let mut due = Fingerprint::default();
        for ((&id, key), &first) in ids.iter().zip(points.keys).zip(points.min_zooms) {
            if first <= zoom.get() {
                due.add(&record(id, key.position(), zoom));
            }
        }
        ledger.note(DUE, zoom, due);
    }
}

/// Notes what a tile shows, and returns its points outside the buffer. The next zoom shows a point of every
/// occupied cell and category, so the child tiles' points, `below`, stand in for the full data.
pub fn shown(
    schema: Schema,
    (tile, layers): (TileId, &[mvt::Layer]),
    below: &[AuditedPoint],
    ledger: &mut AuditLog,
) -> Vec<AuditedPoint> {
    let (zoom, frame, separator) = (tile.zoom, tile.frame(), schema.plan.separator());
    let mark = |feature: &Feature| {
        let [x, y] = feature.vertices[0].map(|units| i64::from(units) << zoom.unit_shift());
        let category = schema.roles.category.as_ref().and_then(|name| feature.get(name));
        let hash =
            |text: &str| split_label(text, separator).next().map(|first| xxh3_64(first.as_bytes()));
        AuditedPoint {
            id: feature.id,
            position: Position { x: (frame.x + x) as u32, y: (frame.y + y) as u32 },
            category: category.and_then(|value| hash(&value.text())).unwrap_or(0),
        }
    };
    let features = mvt::Layer::features(layers, NAME);
    let own: Vec<AuditedPoint> =
        features.filter(|each| mvt::is_inside(each.vertices[0])).map(mark).collect();
    let mut shown = Fingerprint::default();
    for point in &own {
        shown.add(&record(point.id, point.position, zoom));
    }
    ledger.note(SHOWN, zoom, shown);
    if zoom == schema.max_zoom {
        return own;
    }

    let missing = |from: &[AuditedPoint],
                   wanted: &[AuditedPoint],
                   key: &dyn Fn(&AuditedPoint) -> u64| {
        let present: HashSet<u64> = from.iter().map(key).collect();
        (wanted.iter().filter(|point| !present.contains(&key(point))).count() as u64, present.len())
    };
    let vanished = missing(below, &own, &|point| point.id).0;
    ledger.note(VANISHED, zoom, vanished);
    // A tile that shows all its children's points cannot lack a cell or a category.
    if (vanished > 0 || own.len() < below.len())
        && let Some(budget) = budget(schema)
    {
        let level = zoom.level().saturating_add(budget.cell_depth).min(32);
        let (bare, _) = missing(&own, below, &|point| point.position.key().cell(level));
        ledger.note(BARE_CELLS, zoom, bare);
        let (lost, shown) = missing(&own, below, &|point| point.category);
        let has_free_slots = shown < budget.category_slots as usize;
        ledger.note(LOST_CATEGORIES, zoom, if has_free_slots { lost } else { 0 });
    }
    own
}

pub fn checks(schema: Schema, ledger: &AuditLog) -> Vec<Check> {
    let mut checks = vec![ledger.agrees(SHOWN, schema, DUE), ledger.counts_to(VANISHED, schema, 0)];
    if let Some(budget) = budget(schema) {
        let below_top = schema.zooms().filter(|&zoom| zoom < schema.max_zoom);
        let most = below_top.map(|zoom| ledger.greatest(SHOWN, zoom)).max().unwrap_or(0);
        let limit = format!("at most {}", grouped(budget.tile_points.into()));
        checks.push(Check {
            ok: most <= budget.tile_points.into(),
            ..Check::equal("points in a tile below the top zoom", limit, grouped(most))
        });
        checks
            .extend([BARE_CELLS, LOST_CATEGORIES].map(|topic| ledger.counts_to(topic, schema, 0)));
    }
    checks
}
