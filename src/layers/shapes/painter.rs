//! Draws the shapes that reach into a tile, with their labels and their members' names.

use std::ops::Range;

use super::record;
use super::shape::PROPERTIES;
use crate::encode::mvt::LayerWriter;
use crate::grid::{EXTENT, TileId};
use crate::layers::painter::{Canvas, DrawCost, ErasedSummary, Painter};
use crate::layers::{Source, SourceError, Tally, TileWindow};
use crate::polygons::ring::Point;
use crate::table::Value;

/// The name of the layer, and of its outlines in vector tiles.
pub const NAME: &str = "shapes";
pub const LABEL_LAYER: &str = "shape_labels";
pub const NAME_LAYER: &str = "shape_names";

pub const NAME_PROPERTIES: [&str; 3] = ["name", "shape", "category"];

/// A name's feature id is its shape's id times this, plus the name's index in the shape.
const NAME_IDS: u64 = 128;

/// Shapes are found before any tile is drawn, so this painter reads no points.
#[derive(Default)]
pub struct ShapePainter {
    /// Each shape's z-order, the tile corner that its coordinates are measured from, and its bytes in
    /// `records`. At zoom 0, a shape that crosses 180° is in the tile twice.
    visits: Vec<(u64, Point, Range<usize>)>,
    records: Vec<u8>,
    nothing: (),
}

impl Painter for ShapePainter {
    fn margin(&self) -> i32 {
        0
    }

    fn clear(&mut self) {}

    fn gather(&mut self, _: TileWindow, _: &dyn Source) -> Result<(), SourceError> {
        Ok(())
    }

    fn partial(&mut self) -> &mut dyn ErasedSummary {
        &mut self.nothing
    }

    fn tally(&self, _: TileId, _: &mut Tally) -> DrawCost {
        DrawCost::default()
    }

    fn draw(
        &mut self,
        tile: TileId,
        source: &dyn Source,
        canvas: &mut Canvas,
    ) -> Result<(), SourceError> {
        let Self { visits, records, .. } = self;
        visits.clear();
        records.clear();
        source.records(tile, &mut |record| {
            for column in record.span.columns_of(tile) {
                let corner = [column, tile.y.into()].map(|n| n * i64::from(EXTENT));
                let bytes = records.len()..records.len() + record.bytes.len();
                visits.push((record.z_order, corner, bytes));
                records.extend_from_slice(record.bytes);
            }
        })?;
        visits.sort_unstable_by_key(|&(z_order, corner, _)| (z_order, corner));
        let decoded = visits
            .iter()
            .map(|(_, corner, at)| Ok((record::decode_drawn(&records[at.clone()])?, *corner)));
        let shapes: Vec<_> = decoded.collect::<Result<_, SourceError>>()?;

        for (shape, corner) in &shapes {
            let rings = shape.rings(*corner);
            if !rings.is_empty() {
                tag(&mut canvas.layer, shape.properties());
                canvas.layer.polygons(shape.id, &rings);
            }
        }
        canvas.finish_layer(NAME, &PROPERTIES);
        for (shape, corner) in &shapes {
            if let Some(at) = shape.label_in(*corner) {
                tag(&mut canvas.layer, shape.properties());
                canvas.layer.point(shape.id, at);
            }
        }
        canvas.finish_layer(LABEL_LAYER, &PROPERTIES);
        for (shape, corner) in &shapes {
            shape.names_in(*corner, |number, name, line| {
                let (name, id) = (Value::Text(name), Value::Integer(shape.id as i64));
                tag(&mut canvas.layer, [Some(name), Some(id), shape.category.map(Value::Text)]);
                canvas.layer.line(shape.id * NAME_IDS + number, line);
            });
        }
        canvas.finish_layer(NAME_LAYER, &NAME_PROPERTIES);
        Ok(())
    }
}

fn tag<const N: usize>(layer: &mut LayerWriter, values: [Option<Value>; N]) {
    for (key, value) in values.into_iter().enumerate() {
        value.inspect(|&value| layer.tag(key, value));
    }
}
