//! Shapes as a layer: they are found for every zoom while the map is planned, and kept as records.

use super::district::{Context, District};
use super::options::Options;
use super::painter::{LABEL_LAYER, NAME, NAME_LAYER, NAME_PROPERTIES, ShapePainter};
use super::shape::PROPERTIES;
use super::{find, record};
use crate::encode::mvt;
use crate::grid::TileId;
use crate::layers::layer::Layer;
use crate::layers::painter::Painter;
use crate::layers::{
    Check, Field, Fingerprint, Geometry, Ledger, Mark, Page, PlanError, Planning, Record, Schema,
    Unreadable,
};
use crate::table::{ColumnType, MAX_SAFE_INTEGER, Reach, Scope};
use crate::work::Halt;

/// A district's shapes have ids from its number times this. It has fewer, since each needs room
/// for a label or a point of its own.
const DISTRICT_IDS: u64 = 1 << 21;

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

    fn plan(&self, planning: &mut Planning) -> Result<(), PlanError> {
        let Planning { partitions, schema, .. } = *planning;
        let (options, zooms): (Options, Vec<_>) =
            (schema.plan.get(NAME).unwrap_or_default(), schema.zooms().collect());
        let keep = &mut *planning.keep;
        planning.stages.run(NAME, Some(schema.points * zooms.len() as u64), |advance| {
            let context =
                Context::new(partitions, &options, schema.column(schema.roles.label.as_ref()));
            let districts = District::all(partitions, &zooms);
            let (context, districts): (_, Vec<_>) = (context?, (0..).zip(districts?).collect());
            let found = partitions.run(
                NAME,
                (&districts, |(_, district)| Reach::Rows(district.rows.clone())),
                |(): &mut (), (number, district), points| {
                    Ok((
                        pages(&context, points, district, number * DISTRICT_IDS + 1)?,
                        district.count(),
                    ))
                },
                |(pages, points)| {
                    advance(points);
                    keep(pages).map(|()| points)
                },
            );
            found.map(drop)
        })
    }

    fn painter<'a>(&self, _: Schema<'a>) -> Option<Box<dyn Painter + 'a>> {
        Some(Box::<ShapePainter>::default())
    }

    fn audit_record(&self, record: Record, ledger: &mut Ledger) -> Result<(), Unreadable> {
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
        _: &[Mark],
        ledger: &mut Ledger,
    ) -> Vec<Mark> {
        let mut labels = Fingerprint::default();
        for label in mvt::Layer::features(layers, LABEL_LAYER) {
            labels.add(&[label.id, label.point_count()]);
        }
        ledger.note(LABELS, tile.zoom, labels);
        Vec::new()
    }

    fn checks(&self, schema: Schema, ledger: &Ledger) -> Vec<Check> {
        vec![ledger.counts_to(MISSHAPEN, schema, 0), ledger.agrees(LABELS, schema, LABELS_DUE)]
    }
}

/// The records of a district's shapes.
fn pages<'a>(
    context: &Context<'a>,
    points: &Scope<'a>,
    district: &District,
    first_id: u64,
) -> Result<Vec<Page>, Halt> {
    let (mut pages, mut bytes) = (Vec::new(), Vec::new());
    find::find(context, points, district, first_id, |shape, order| {
        bytes.clear();
        record::encode(shape, &mut bytes);
        let (z_order, span, category) = (first_id + order, shape.span(), shape.category);
        Page::append(
            &mut pages,
            shape.zoom,
            Record { id: shape.id, z_order, span, category, bytes: &bytes },
        );
    })?;
    Ok(pages)
}
