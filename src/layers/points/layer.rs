//! The points as a layer.

use super::audit;
use super::painter::{NAME, PointPainter};
use super::sizes::Sizes;
use crate::encode::mvt;
use crate::grid::{Resolution, TileId};
use crate::layers::layer::Layer;
use crate::layers::painter::Painter;
use crate::layers::{
    Check, Columns, Field, Geometry, Ledger, Mark, PlanError, Planning, Schema, dots,
};
use crate::table::Column;

pub struct Points;

impl Layer for Points {
    fn name(&self) -> &'static str {
        NAME
    }

    fn vector_layers(&self) -> &'static [(&'static str, Geometry)] {
        &[(NAME, Geometry::Point)]
    }

    fn fields<'a>(&self, schema: Schema<'a>, _: &str) -> Vec<Field<'a>> {
        let field = |Column { name, kind, range, .. }: &'a Column| Field {
            name: name.into(),
            kind: *kind,
            range: *range,
        };
        schema.columns.iter().filter(|column| !column.rare).map(field).collect()
    }

    fn plan(&self, planning: &mut Planning) -> Result<(), PlanError> {
        let Planning { partitions, schema, .. } = *planning;
        let plan =
            planning.stages.run(dots::NAME, None, |_| dots::Plan::fit(partitions, schema.max_zoom));

        let range = schema
            .column(schema.roles.priority.as_ref())
            .and_then(|column| schema.columns[column].range);
        let sizes = range.map_or(Ok(None), |range| Sizes::fit(partitions, range));
        planning.plan.set(dots::NAME, &plan?);
        if let Some(sizes) = sizes? {
            planning.plan.set(Sizes::KEY, &sizes);
        }
        Ok(())
    }

    fn has_sound_plan(&self, schema: Schema) -> bool {
        let last = dots::Plan::place(schema.max_zoom, Resolution::Double);
        schema.plan.is_readable::<Sizes>(Sizes::KEY)
            && schema.plan.is_readable::<dots::Plan>(dots::NAME)
            && schema.plan.get(dots::NAME).is_none_or(|dots::Plan(scales)| scales.len() > last)
    }

    fn painter<'a>(&self, schema: Schema<'a>) -> Option<Box<dyn Painter + 'a>> {
        Some(Box::new(PointPainter::new(schema.columns)))
    }

    fn is_on_top(&self) -> bool {
        true
    }

    fn audit_points(&self, schema: Schema, points: &Columns, ids: &[u64], ledger: &mut Ledger) {
        audit::stored(schema, points, ids, ledger);
    }

    fn audit_tile(
        &self,
        schema: Schema,
        tile: (TileId, &[mvt::Layer]),
        below: &[Mark],
        ledger: &mut Ledger,
    ) -> Vec<Mark> {
        audit::shown(schema, tile, below, ledger)
    }

    fn checks(&self, schema: Schema, ledger: &Ledger) -> Vec<Check> {
        audit::checks(schema, ledger)
    }
}
