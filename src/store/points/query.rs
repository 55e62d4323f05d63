//! Reads points back: by id, and around a tile for its density.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::block::{self, Places, Rows};
use crate::grid::{Position, Rect, TileId, Zoom};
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
        json!(self.as_geojson(manifest))
    }

    /// A Feature that can be written out with no tree of values in between.
    pub fn as_geojson<'a>(&'a self, manifest: &'a Manifest) -> impl Serialize + 'a {
        let geometry = Geometry { coordinates: self.position.lon_lat().rounded() };
        Feature { id: self.id, geometry, properties: Properties(self.row(), manifest) }
    }
}

#[derive(Serialize)]
#[serde(tag = "type")]
struct Feature<'a> {
    id: u64,
    geometry: Geometry,
    properties: Properties<'a>,
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "Point")]
struct Geometry {
    coordinates: [f64; 2],
}

struct Properties<'a>(Row<'a>, &'a Manifest);

impl Serialize for Properties<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let named = |(column, value)| Some((&self.1.columns.get::<usize>(column)?.name, value));
        serializer.collect_map(self.0.clone().filter_map(named))
    }
}

impl Store {
    pub fn point(&self, id: u64) -> Result<Option<Point>, Fault> {
        let Ok(key) = i64::try_from(id) else { return Ok(None) };
        let page = self.database.blob(&tables::IDS, [key])?.unwrap_or_default();
        let Some((_, block)) = block::decode_ids(&page).find(|entry| entry.0 == id) else {
            return Ok(None);
        };
        let (places, rows) = (self.places(block)?, self.rows(block)?);
        let found = rows.iter().zip(places.keys).find(|((found, _), _)| *found == id);
        Ok(found.map(|((id, row), key)| Point {
            id,
            position: key.position(),
            packed: row.0.to_vec(),
        }))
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
}
