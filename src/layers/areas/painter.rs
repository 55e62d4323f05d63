//! Draws the areas that reach into a tile, and their labels.

use mvt::{GeomData, GeomEncoder, GeomType};

use super::plan::{LABEL_LAYER, NAME, Plan};
use super::properties::CountedArea;
use crate::grid::{EXTENT, Position, TileId};
use crate::layers::outlines::PolygonCopy;
use crate::layers::painter::{Canvas, DrawCost, ErasedSummary, Painter};
use crate::layers::schema::Schema;
use crate::layers::source::{Source, SourceError, TileWindow};
use crate::layers::tally::Tally;
use crate::polygons::ring::Point;
use crate::summary::Greatest;
use crate::table::Value;

/// Areas are counted before any tile is drawn, so this painter reads no points.
pub struct AreaPainter<'a> {
    plan: Plan,
    aggregates: &'a [String],
    visits: Vec<PolygonCopy>,
    /// How many polygons reach into the tile. Every partition finds the same number.
    parts: Greatest,
}

impl<'a> AreaPainter<'a> {
    pub fn new(schema: Schema<'a>) -> Option<Self> {
        let (plan, aggregates) = (schema.plan.get(NAME)?, schema.aggregates);
        Some(Self { plan, aggregates, visits: Vec::new(), parts: Greatest(0) })
    }

    fn add(&self, layer: mvt::Layer, geometry: GeomData, area: CountedArea) -> mvt::Layer {
        let mut feature = layer.into_feature(geometry);
        feature.set_id(area.record.id);
        area.each_property(&self.plan, self.aggregates, |key, value| match value {
            Value::Text(text) => feature.add_tag_string(key, text),
            Value::Integer(n) if i32::try_from(n).is_ok() => feature.add_tag_sint(key, n),
            // QGIS would truncate an integer that needs more than 32 bits.
            Value::Integer(n) => feature.add_tag_double(key, n as f64),
            Value::Float(n) => feature.add_tag_double(key, n),
            Value::Boolean(yes) => feature.add_tag_bool(key, yes),
        });
        feature.into_layer()
    }
}

impl Painter for AreaPainter<'_> {
    fn margin(&self) -> i32 {
        0
    }

    fn clear(&mut self) {
        self.parts = Greatest(0);
    }

    fn gather(&mut self, area: TileWindow, source: &dyn Source) -> Result<(), SourceError> {
        if let Some(outlines) = source.outlines()? {
            outlines.reaching(area.tile, &mut self.visits);
            self.parts = Greatest(self.visits.len() as u64);
        }
        Ok(())
    }

    fn partial(&mut self) -> &mut dyn ErasedSummary {
        &mut self.parts
    }

    fn tally(&self, _: TileId, _: &mut Tally) -> DrawCost {
        DrawCost { outlines: self.parts.0, ..DrawCost::default() }
    }

    fn draw(
        &mut self,
        tile: TileId,
        source: &dyn Source,
        canvas: &mut Canvas,
    ) -> Result<(), SourceError> {
        let Some(outlines) = source.outlines()?.filter(|_| self.parts.0 > 0) else { return Ok(()) };
        outlines.reaching(tile, &mut self.visits);
        let (totals, categories) = (source.area_totals()?, source.categories()?);
        let mut encoded = mvt::Tile::new(EXTENT as u32);
        let [mut areas, mut labels] = [NAME, LABEL_LAYER].map(|name| encoded.create_layer(name));
        for visits in self.visits.chunk_by(|&a, &b| outlines.area_of(a) == outlines.area_of(b)) {
            let place = outlines.area_of(visits[0]);
            let (area, mut rings) = (&outlines.areas[place], outlines.rings(tile, visits));
            let figure = canvas.figures.areas.get(place);
            let counted = CountedArea { record: area, totals: &totals[place], figure, categories };
            let label = Position { x: area.label[0], y: area.label[1] };
            if TileId::holding(label, tile.zoom) == tile {
                let at = tile.frame().offset_of(label).cells(tile.zoom.unit_shift());
                let [x, y] = at.map(i64::from);
                // An area too small to draw gets a one-unit square, so that every zoom counts every point.
                if rings.is_empty() {
                    rings.push(vec![[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]]);
                }
                let point = geometry(GeomType::Point, vec![vec![[x, y]]])?;
                labels = self.add(labels, point, counted);
            }
            if !rings.is_empty() {
                let polygons = geometry(GeomType::Polygon, rings)?;
                areas = self.add(areas, polygons, counted);
            }
        }
        for layer in [areas, labels].into_iter().filter(|layer| layer.num_features() > 0) {
            encoded.add_layer(layer)?;
        }
        Ok(encoded.write_to(&mut canvas.tile)?)
    }
}

fn geometry(kind: GeomType, rings: Vec<Vec<Point>>) -> Result<GeomData, mvt::Error> {
    let (mut encoder, mut pen) = (GeomEncoder::<i32>::new(kind), None);
    for mut ring in rings {
        // The encoder drops a vertex that repeats the last one, even at the start of a ring.
        if ring.first().copied() == pen {
            ring.rotate_left(1);
        }
        pen = ring.last().copied();
        ring.iter().try_for_each(|&[x, y]| encoder.add_point(x as i32, y as i32))?;
        encoder.complete_geom()?;
    }
    encoder.encode()
}

impl From<mvt::Error> for SourceError {
    fn from(error: mvt::Error) -> Self {
        Self::Other(format!("an area cannot be drawn ({error})").into())
    }
}
