//! Finds the shapes of every zoom, and keeps them where each tile can look its own up.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use crate::encode::mvt::LayerWriter;
use crate::grid::{Key, TileId, Zoom};
use crate::layers::shapes::{self, District, Finder, Point};
use crate::parallel;
use crate::store::{self, Fault, ShapeRecords, Writer};
use crate::table::{Array, Scratch, Value};

/// A district's shapes have ids from its number times this. It has fewer, since each needs room
/// for a label or a point of its own.
const DISTRICT_IDS: u64 = 1 << 21;
/// A name's id is its shape's times this, plus its number.
const NAME_IDS: u64 = 128;

/// One shape in one tile.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Visit {
    /// Its [`TileId::walk_order`].
    tile: [u64; 2],
    id: u64,
    /// Where the shape starts in the records.
    record: u64,
    corner: Point,
}

pub struct Atlas {
    records: Array<u8>,
    visits: Array<Visit>,
    /// How many shapes each zoom from 0 has.
    pub counts: [u64; Zoom::MAX.index() + 1],
}

impl Atlas {
    /// Also writes the shapes to the store.
    pub fn compile(
        finder: &Finder,
        zooms: impl DoubleEndedIterator<Item = Zoom> + Send,
        scratch: &Scratch,
        writer: &mut Writer,
        advance: &mut dyn FnMut(u64),
    ) -> Result<Self, Fault> {
        // The deepest zooms take longest, and would leave a core idle if they came last.
        let districts =
            zooms.rev().flat_map(|zoom| District::all(&finder.table.keys, zoom)).zip(0..);
        let find = |(): &mut (), (district, number): (District, u64)| {
            let (mut records, mut visits) = (ShapeRecords::default(), Vec::new());
            finder.find(&district, number * DISTRICT_IDS + 1, |shape| {
                let (id, record) = (shape.id, records.bytes.len() as u64);
                let visit = |(tile, corner): (TileId, _)| Visit {
                    tile: tile.walk_order(),
                    id,
                    record,
                    corner,
                };
                visits.extend(shape.tiles().map(visit));
                records.push(&shape);
            });
            (district, records, visits)
        };
        let (mut records, mut visits) = (scratch.spool(), scratch.spool());
        let mut counts = [0; Zoom::MAX.index() + 1];
        parallel::in_order(districts, find, |(district, found, mut their_visits)| {
            counts[district.zoom.index()] += found.len() as u64;
            advance(district.points.len() as u64);
            for visit in &mut their_visits {
                visit.record += records.len() as u64;
            }
            visits.extend(&their_visits).map_err(Fault::write)?;
            records.extend(&found.bytes).map_err(Fault::write)?;
            writer.shapes(found)
        })?;
        let mut visits = visits.finish().map_err(Fault::write)?;
        visits.par_sort_unstable();
        Ok(Self { records: records.finish().map_err(Fault::write)?, visits, counts })
    }

    /// The tiles that have shapes, in the order of the walk.
    pub fn tiles(&self) -> impl Iterator<Item = TileId> {
        let places = self.visits.chunk_by(|a, b| a.tile == b.tile).map(|visits| visits[0].tile);
        places.map(|[key, zoom]| TileId::holding(Key(key).position(), Zoom::clamped(zoom as u8)))
    }

    /// Appends a tile's three layers of shapes, if it has any.
    pub fn draw(&self, tile: TileId, layer: &mut LayerWriter, out: &mut Vec<u8>) {
        let wanted = tile.walk_order();
        let first = self.visits.partition_point(|visit| visit.tile < wanted);
        let visits = self.visits[first..].iter().take_while(|visit| visit.tile == wanted);
        let shapes: Vec<_> = visits
            .filter_map(|visit| {
                Some((
                    store::decode_drawn_shape(&mut &self.records[visit.record as usize..])?,
                    visit.corner,
                ))
            })
            .collect();

        let keys = shapes::PROPERTIES.map(|property| property.0);
        for (shape, corner) in &shapes {
            let rings = shape.rings(*corner);
            if !rings.is_empty() {
                tag(layer, shape.properties());
                layer.polygons(shape.id, &rings);
            }
        }
        layer.finish(shapes::LAYER, &keys, out);
        for (shape, at) in
            shapes.iter().filter_map(|(shape, corner)| Some((shape, shape.label_in(*corner)?)))
        {
            tag(layer, shape.properties());
            layer.point(shape.id, at);
        }
        layer.finish(shapes::LABEL_LAYER, &keys, out);
        for (shape, corner) in &shapes {
            shape.names_in(*corner, |number, name, line| {
                let (name, id) = (Value::Text(name), Value::Integer(shape.id as i64));
                tag(layer, [Some(name), Some(id), shape.category.map(Value::Text)]);
                layer.line(shape.id * NAME_IDS + number, line);
            });
        }
        layer.finish(shapes::NAME_LAYER, &shapes::NAME_PROPERTIES.map(|property| property.0), out);
    }
}

fn tag<const N: usize>(layer: &mut LayerWriter, values: [Option<Value>; N]) {
    for (key, value) in values.into_iter().enumerate() {
        value.inspect(|&value| layer.tag(key, value));
    }
}
