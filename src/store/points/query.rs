//! Reads points back: by id, by viewport, and around a tile for its density.

use serde_json::{Map, Value, json};

use super::block::{self, Places, Rows};
use crate::grid::{Bounds, Position, Rect, TileId, Zoom};
use crate::layers::density::{self, Samples, Visitor};
use crate::store::tables::{self, SqlTable};
use crate::store::{Fault, Manifest, Store};
use crate::table::Row;

/// Density scans its points twice. So many blocks, or 16 MB of positions, are decoded only once.
const KEPT_BLOCKS: usize = 2048;

#[derive(Clone, Debug)]
pub struct Point {
    pub id: u64,
    pub position: Position,
    pub(in crate::store) packed: Vec<u8>,
}

impl Point {
    pub fn row(&self) -> Row<'_> {
        Row(&self.packed)
    }

    pub fn to_geojson(&self, manifest: &Manifest) -> Value {
        let named = |(column, value)| {
            Some((manifest.columns.get::<usize>(column)?.name.clone(), json!(value)))
        };
        json!({
            "type": "Feature",
            "id": self.id,
            "geometry": { "type": "Point", "coordinates": self.position.lon_lat().rounded() },
            "properties": self.row().filter_map(named).collect::<Map<_, _>>(),
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Viewport {
    pub bounds: Bounds,
    pub zoom: Zoom,
    pub limit: usize,
}

impl Store {
    pub fn point(&self, id: u64) -> Result<Option<Point>, Fault> {
        let Ok(key) = i64::try_from(id) else { return Ok(None) };
        let page = self.database.blob(&tables::IDS, [key])?.unwrap_or_default();
        let Some((_, block)) = block::decode_ids(&page).find(|entry| entry.0 == id) else {
            return Ok(None);
        };
        Ok(self.points_of(block, |found, _, _| found == id)?.pop())
    }

    /// The points that show in a viewport, and whether its limit left any out. Points that show
    /// from further out come first, and the tier that does not fit is thinned evenly.
    pub fn points_in(&self, viewport: Viewport) -> Result<(Vec<Point>, bool), Fault> {
        let mut points = Vec::new();
        for tier in Zoom::MIN.through(viewport.zoom) {
            let (mut blocks, mut total) = (Vec::new(), 0);
            for rect in viewport.bounds.rects() {
                for block in self.directory.reaching(tier, rect) {
                    let keys = self.places(block.number)?.keys;
                    let count = keys.iter().filter(|key| rect.contains(key.position())).count();
                    blocks.push((block.number, rect, total..total + count));
                    total += count;
                }
            }
            let room = total.min(viewport.limit - points.len());
            let taken_before = |n: usize| n * room / total.max(1);
            for (block, rect, mut numbers) in blocks {
                if taken_before(numbers.start) < taken_before(numbers.end) {
                    let mut take_next =
                        || numbers.next().is_some_and(|n| taken_before(n) < taken_before(n + 1));
                    points.extend(
                        self.points_of(block, |_, at, _| rect.contains(at) && take_next())?,
                    );
                }
            }
            if room < total {
                return Ok((points, true));
            }
        }
        Ok((points, false))
    }

    /// Draws a density tile from the stored points. `None` if no point is near it.
    pub fn draw_density(
        &self,
        plan: &density::Plan,
        tile: TileId,
    ) -> Result<Option<Vec<u8>>, Fault> {
        let margin = i64::from(plan.margin()) << tile.zoom.unit_shift();
        let mut blocks = Vec::new();
        for (rect, frame) in Rect::around(tile, margin) {
            for tier in Zoom::MIN.through(self.manifest.max_zoom) {
                let reaching = self.directory.reaching(tier, rect);
                blocks.extend(reaching.into_iter().map(|block| (block.number, frame)));
            }
        }
        if blocks.is_empty() {
            return Ok(None);
        }
        let read = |&(block, frame): &_| {
            self.places(block).map(|Places { keys, weights }| Samples::new(&keys, weights, frame))
        };
        let kept: Vec<_> = blocks.iter().take(KEPT_BLOCKS).map(read).collect::<Result<_, _>>()?;
        let scan = |visit: &mut Visitor| {
            kept.iter().for_each(&mut *visit);
            blocks[kept.len()..].iter().try_for_each(|block| read(block).map(|each| visit(&each)))
        };
        plan.draw(tile, scan).map(Some)
    }

    pub(in crate::store) fn places(&self, block: u32) -> Result<Places, Fault> {
        self.part(&tables::PLACES, block, Places::decode)
    }

    pub(in crate::store) fn rows(&self, block: u32) -> Result<Rows, Fault> {
        self.part(&tables::ROWS, block, Rows::decode)
    }

    fn part<T>(
        &self,
        table: &SqlTable,
        block: u32,
        decode: fn(&[u8]) -> Option<T>,
    ) -> Result<T, Fault> {
        let part = self.database.blob(table, [block])?.and_then(|bytes| decode(&bytes));
        part.ok_or_else(|| Fault::damaged(format_args!("block {block} of {}", table.name)))
    }

    /// The points of a block that are `wanted`, by their id, position and attributes.
    pub(in crate::store) fn points_of(
        &self,
        block: u32,
        mut wanted: impl FnMut(u64, Position, Row) -> bool,
    ) -> Result<Vec<Point>, Fault> {
        let (places, rows) = (self.places(block)?, self.rows(block)?);
        let points = rows.iter().zip(&places.keys).filter_map(|((id, row), key)| {
            let position = key.position();
            wanted(id, position, row.clone()).then(|| Point {
                id,
                position,
                packed: row.0.to_vec(),
            })
        });
        Ok(points.collect())
    }
}
