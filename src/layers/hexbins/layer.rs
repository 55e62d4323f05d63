//! Hexagons and bubbles as a layer, and their guarantees.

use xxhash_rust::xxh3::xxh3_64;

use super::aggregate::Aggregate;
use super::counter::TallyHexagons;
use super::expansion::EXPANSION_ZOOM;
use super::lattice::Lattice;
use super::painter::{BUBBLE_LAYER, HexagonPainter, PROPERTIES};
use super::plan::{NAME, Plan};
use crate::encode::mvt::{self, Feature};
use crate::grid::TileId;
use crate::layers::layer::{Layer, figure_fields};
use crate::layers::painter::Painter;
use crate::layers::{
    AuditLog, AuditedPoint, Check, Field, Fingerprint, Fit, Geometry, Schema, SourceError,
    ZoomSummary,
};
use crate::table::ColumnType;

const IN_HEXAGONS: &str = "each zoom's hexagons count every point";
const IN_BUBBLES: &str = "each zoom's bubbles count every point";
const COPIES: &str = "copies of a hexagon agree";
const COPIES_DUE: &str = "the copies that each hexagon's outline calls for";

pub struct Hexbins;

impl Layer for Hexbins {
    fn name(&self) -> &'static str {
        NAME
    }

    fn vector_layers(&self) -> &'static [(&'static str, Geometry)] {
        &[(NAME, Geometry::Polygon), (BUBBLE_LAYER, Geometry::Point)]
    }

    fn fields<'a>(&self, schema: Schema<'a>, vector_layer: &str) -> Vec<Field<'a>> {
        let [count, density, top_category, abbreviated, category_counts] = PROPERTIES;
        // Tiles in store format 1 have no hexagon plan, and no `category_counts`.
        let has_counts =
            vector_layer == NAME && schema.roles.category.is_some() && schema.plan.has(NAME);
        let expands = vector_layer == BUBBLE_LAYER && schema.plan.has(EXPANSION_ZOOM);
        let text = |name| Field::new(name, ColumnType::String);
        [Field::integer(count, 1, schema.points), Field::new(density, ColumnType::Float)]
            .into_iter()
            .chain(schema.roles.category.as_ref().map(|_| text(top_category)))
            .chain((vector_layer == BUBBLE_LAYER).then(|| text(abbreviated)))
            .chain(has_counts.then(|| text(category_counts)))
            .chain(schema.aggregates.iter().map(|name| Field::new(name, ColumnType::Float)))
            .chain(figure_fields(schema))
            .chain(expands.then(|| Field::integer(EXPANSION_ZOOM, 1, schema.max_zoom.get().into())))
            .collect()
    }

    fn summarise(
        &self,
        schema: Schema,
        fit: &Fit,
        summary: &mut ZoomSummary,
    ) -> Result<(), SourceError> {
        let zoom = fit.nearest(summary.zoom);
        let tally = fit.rows.reduce(&TallyHexagons(Lattice::new(zoom, Plan::of(schema).width)))?;
        summary.take_hexagons(&tally.summary(zoom, 0), None);
        Ok(())
    }

    fn has_sound_plan(&self, schema: Schema) -> bool {
        Aggregate::named(schema.aggregates).is_some()
    }

    fn painter<'a>(&self, schema: Schema<'a>) -> Option<Box<dyn Painter + 'a>> {
        Some(Box::new(HexagonPainter::new(schema)?))
    }

    fn audit_tile(
        &self,
        schema: Schema,
        (tile, layers): (TileId, &[mvt::Layer]),
        _: &[AuditedPoint],
        ledger: &mut AuditLog,
    ) -> Vec<AuditedPoint> {
        let (zoom, frame) = (tile.zoom, tile.frame());
        let lattice = Lattice::new(zoom, Plan::of(schema).width);
        let (mut counted, mut copies, mut due) =
            (0u64, Fingerprint::default(), Fingerprint::default());
        for hexagon in mvt::Layer::features(layers, NAME) {
            let mut packed = Vec::new();
            hexagon.tags.iter().for_each(|(_, value)| value.pack(0, &mut packed));
            let copy = [hexagon.id, xxh3_64(&packed)];
            copies.add(&copy);
            // Find the hexagon by a point just below its top corner, and count it in only one of its tiles.
            let [x, y] = hexagon.vertices[0].map(i64::from);
            let [x, y] =
                [frame.x + (x << zoom.unit_shift()), frame.y + ((y + 1) << zoom.unit_shift())];
            if let (true, tiles) = lattice.spread(lattice.holding(x, y), tile) {
                counted += hexagon.point_count();
                (0..tiles).for_each(|_| due.add(&copy));
            }
        }
        let bubbles = mvt::Layer::features(layers, BUBBLE_LAYER);
        let own = bubbles.filter(|bubble| mvt::is_inside(bubble.vertices[0]));
        ledger.note(IN_BUBBLES, zoom, own.map(Feature::point_count).sum::<u64>());
        ledger.note(IN_HEXAGONS, zoom, counted);
        ledger.note(COPIES, zoom, copies);
        ledger.note(COPIES_DUE, zoom, due);
        Vec::new()
    }

    fn checks(&self, schema: Schema, ledger: &AuditLog) -> Vec<Check> {
        let counts =
            [IN_HEXAGONS, IN_BUBBLES].map(|topic| ledger.counts_to(topic, schema, schema.points));
        counts.into_iter().chain([ledger.agrees(COPIES, schema, COPIES_DUE)]).collect()
    }
}
