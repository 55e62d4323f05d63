//! Shapes as a layer. They can span many tiles, so they are found before any is drawn, and kept as records.

use super::painter::{LABEL_LAYER, NAME, NAME_LAYER, NAME_PROPERTIES, ShapePainter};
use super::record;
use super::shape::PROPERTIES;
use crate::encode::mvt;
use crate::grid::TileId;
use crate::layers::layer::Layer;
use crate::layers::painter::Painter;
use crate::layers::{
    AuditLog, AuditedPoint, Check, Field, Fingerprint, Geometry, Record, Schema, SourceError,
};
use crate::table::{ColumnType, MAX_SAFE_INTEGER};

const MISSHAPEN: &str = "shapes that cross themselves or miss their label";
const LABELS: &str = "each shape has one label";
const LABELS_DUE: &str = "stored shapes";

pub struct Shapes;

impl Layer for Shapes {
    fn name(&self) -> &'static str {
        NAME
    }

    fn vector_layers(&self) -> &'static [(&'static str, Geometry)] {
        &[
            (NAME, Geometry::Polygon),
            (LABEL_LAYER, Geometry::Point),
            (NAME_LAYER, Geometry::LineString),
        ]
    }

    fn fields<'a>(&self, schema: Schema<'a>, vector_layer: &str) -> Vec<Field<'a>> {
        let text = |name| Field::new(name, ColumnType::String);
        if vector_layer == NAME_LAYER {
            let [name, shape, category] = NAME_PROPERTIES;
            return vec![text(name), Field::integer(shape, 0, MAX_SAFE_INTEGER), text(category)];
        }
        let [category, count, relevance, weight] = PROPERTIES;
        vec![
            text(category),
            Field::integer(count, 1, schema.points),
            Field::new(relevance, ColumnType::Float),
            Field::integer(weight, 1, 8),
        ]
    }

    fn painter<'a>(&self, _: Schema<'a>) -> Option<Box<dyn Painter + 'a>> {
        Some(Box::<ShapePainter>::default())
    }

    fn audit_record(&self, record: Record, ledger: &mut AuditLog) -> Result<(), SourceError> {
        let (shape, mut label) = (record::decode(record.bytes)?, Fingerprint::default());
        label.add(&[shape.id, shape.count]);
        ledger.note(LABELS_DUE, shape.zoom, label);
        ledger.note(MISSHAPEN, shape.zoom, u64::from(!shape.is_sound()));
        Ok(())
    }

    fn audit_tile(
        &self,
        _: Schema,
        (tile, layers): (TileId, &[mvt::Layer]),
        _: &[AuditedPoint],
        ledger: &mut AuditLog,
    ) -> Vec<AuditedPoint> {
        let mut labels = Fingerprint::default();
        for label in mvt::Layer::features(layers, LABEL_LAYER) {
            labels.add(&[label.id, label.point_count()]);
        }
        ledger.note(LABELS, tile.zoom, labels);
        Vec::new()
    }

    fn checks(&self, schema: Schema, ledger: &AuditLog) -> Vec<Check> {
        vec![ledger.counts_to(MISSHAPEN, schema, 0), ledger.agrees(LABELS, schema, LABELS_DUE)]
    }
}
