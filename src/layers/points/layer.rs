//! The points as a layer.

use super::audit;
use super::painter::{NAME, PointPainter};
use super::sizes::Sizes;
use crate::encode::mvt;
use crate::grid::TileId;
use crate::layers::layer::Layer;
use crate::layers::painter::Painter;
use crate::layers::{
    AuditLog, AuditedPoint, Check, Columns, Field, Fit, FullestTile, Geometry, Schema, SourceError,
    ZoomSummary,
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

    fn summarise(
        &self,
        _: Schema,
        fit: &Fit,
        summary: &mut ZoomSummary,
    ) -> Result<(), SourceError> {
        // A subset of the rows never shows more points in a tile than the whole map does.
        let most = summary.most_points_in_a_tile.max(1);
        let fullest = fit.rows.reduce(&FullestTile(fit.nearest(summary.zoom)))?;
        summary.most_points_in_a_tile = fullest.clamp(1, most);
        Ok(())
    }

    fn has_sound_plan(&self, schema: Schema) -> bool {
        schema.plan.is_readable::<Sizes>(Sizes::KEY)
    }

    fn painter<'a>(&self, schema: Schema<'a>) -> Option<Box<dyn Painter + 'a>> {
        Some(Box::new(PointPainter::new(schema.columns)))
    }

    fn is_on_top(&self) -> bool {
        true
    }

    fn audit_points(&self, schema: Schema, points: &Columns, ids: &[u64], ledger: &mut AuditLog) {
        audit::stored(schema, points, ids, ledger);
    }

    fn audit_tile(
        &self,
        schema: Schema,
        tile: (TileId, &[mvt::Layer]),
        below: &[AuditedPoint],
        ledger: &mut AuditLog,
    ) -> Vec<AuditedPoint> {
        audit::shown(schema, tile, below, ledger)
    }

    fn checks(&self, schema: Schema, ledger: &AuditLog) -> Vec<Check> {
        audit::checks(schema, ledger)
    }
}
