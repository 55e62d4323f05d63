//! The `areas` layer, and its check that each zoom's areas count the points in them.

use super::painter::AreaPainter;
use super::plan::{LABEL_LAYER, NAME, PROPERTIES, Plan};
use crate::encode::mvt::{self, Feature};
use crate::grid::TileId;
use crate::layers::audit::{AuditLog, AuditedPoint, Check};
use crate::layers::figures::Figure;
use crate::layers::layer::{Field, Geometry, Layer, figure_fields};
use crate::layers::painter::Painter;
use crate::layers::schema::Schema;
use crate::table::{Column, ColumnType};

const COUNTED: &str = "each zoom's areas count the points in them";

pub struct Areas;

impl Layer for Areas {
    fn name(&self) -> &'static str {
        NAME
    }

    fn vector_layers(&self) -> &'static [(&'static str, Geometry)] {
        &[(NAME, Geometry::Polygon), (LABEL_LAYER, Geometry::Point)]
    }

    fn fields<'a>(&self, schema: Schema<'a>, _: &str) -> Vec<Field<'a>> {
        let [count, density, top_category, category_counts] = PROPERTIES;
        let own = schema.plan.get(NAME).map(|plan: Plan| plan.columns).unwrap_or_default();
        let has_figures = schema.plan.has(Figure::PLAN_KEY);
        let field = |Column { name, kind, range, .. }| {
            let name = if has_figures { Figure::unlike(&name).into_owned() } else { name };
            Field { name: name.into(), kind, range }
        };
        let of_categories =
            schema.roles.category.iter().flat_map(|_| [top_category, category_counts]);
        let counted =
            [Field::integer(count, 0, schema.points), Field::new(density, ColumnType::Float)];
        own.into_iter()
            .map(field)
            .chain(counted)
            .chain(of_categories.map(|name| Field::new(name, ColumnType::String)))
            .chain(schema.aggregates.iter().map(|name| Field::new(name, ColumnType::Float)))
            .chain(figure_fields(schema))
            .collect()
    }

    fn has_sound_plan(&self, schema: Schema) -> bool {
        schema.plan.get::<Plan>(NAME).is_some()
    }

    fn painter<'a>(&self, schema: Schema<'a>) -> Option<Box<dyn Painter + 'a>> {
        Some(Box::new(AreaPainter::new(schema)?))
    }

    fn audit_tile(
        &self,
        _: Schema,
        (tile, layers): (TileId, &[mvt::Layer]),
        _: &[AuditedPoint],
        ledger: &mut AuditLog,
    ) -> Vec<AuditedPoint> {
        let labels = mvt::Layer::features(layers, LABEL_LAYER);
        ledger.note(COUNTED, tile.zoom, labels.map(Feature::point_count).sum::<u64>());
        Vec::new()
    }

    fn checks(&self, schema: Schema, ledger: &AuditLog) -> Vec<Check> {
        let plan = schema.plan.get::<Plan>(NAME).filter(|plan| plan.whole_to >= schema.min_zoom);
        let check = |plan: Plan| {
            ledger.counts_to(COUNTED, Schema { max_zoom: plan.whole_to, ..schema }, plan.inside)
        };
        plan.map(check).into_iter().collect()
    }
}
