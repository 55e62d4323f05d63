//! A test layer, which shows that a new layer needs only its own code and one line in the registry. It puts
//! one point in the middle of each occupied tile, with the tile's count as a share of the zoom's fullest
//! tile. Its raster tile is that share as one flat colour.

use super::layer::Layer;
use super::painter::{Canvas, DrawCost, ErasedSummary, Painter};
use super::{
    AuditLog, AuditedPoint, Check, Field, Fit, FullestTile, Geometry, Pixels, Plan, RasterRequest,
    ScanRequest, Schema, Source, SourceError, Tally, TileWindow,
};
use crate::encode::mvt;
use crate::grid::TileId;
use crate::table::{ColumnType, Value};

pub const NAME: &str = "toy";
pub const COUNTED: &str = "the toy counts every point";

pub struct Toy;

impl Layer for Toy {
    fn name(&self) -> &'static str {
        NAME
    }

    fn vector_layers(&self) -> &'static [(&'static str, Geometry)] {
        &[(NAME, Geometry::Point)]
    }

    fn fields<'a>(&self, schema: Schema<'a>, _: &str) -> Vec<Field<'a>> {
        vec![
            Field::integer("point_count", 1, schema.points),
            Field::new("share", ColumnType::Float),
        ]
    }

    fn fit(&self, schema: Schema, fit: &Fit, plan: &mut Plan) -> Result<(), SourceError> {
        let fullest = fit.rows.reduce_each(fit.each_zoom().map(FullestTile))?;
        plan.set(NAME, &fit.spread(&fullest, schema.max_zoom));
        Ok(())
    }

    fn rasterise(
        &self,
        schema: Schema,
        request: RasterRequest,
    ) -> Result<Option<Pixels>, SourceError> {
        let RasterRequest { tile, style, points, subset } = request;
        let fullest = match subset {
            Some(subset) => subset.fitted_to.reduce(&FullestTile(tile.zoom))?,
            None => schema.plan.get::<Vec<u64>>(NAME).unwrap_or_default()[tile.zoom.index()],
        };
        let window = TileWindow { tile, margin: 0 };
        let count = points.gather(window, |source| count(window, source))?;
        let shade = || (255 * count).div_ceil(fullest) as u8;
        Ok((count > 0).then(|| Pixels::Indexed(vec![shade(); style.resolution.side().pow(2)])))
    }

    fn painter<'a>(&self, schema: Schema<'a>) -> Option<Box<dyn Painter + 'a>> {
        Some(Box::new(ToyPainter { fullest: schema.plan.get(NAME)?, count: 0 }))
    }

    fn audit_tile(
        &self,
        _: Schema,
        (tile, layers): (TileId, &[mvt::Layer]),
        _: &[AuditedPoint],
        ledger: &mut AuditLog,
    ) -> Vec<AuditedPoint> {
        mvt::Layer::features(layers, NAME)
            .for_each(|each| ledger.note(COUNTED, tile.zoom, each.point_count()));
        Vec::new()
    }

    fn checks(&self, schema: Schema, ledger: &AuditLog) -> Vec<Check> {
        vec![ledger.counts_to(COUNTED, schema, schema.points)]
    }
}

fn count(window: TileWindow, source: &dyn Source) -> Result<u64, SourceError> {
    let mut count = 0;
    source.scan(window, ScanRequest::default(), &mut |batch| {
        batch.cells_in(window, window.tile.zoom.level(), |points, _| count += points.len() as u64);
    })?;
    Ok(count)
}

struct ToyPainter {
    fullest: Vec<u64>,
    count: u64,
}

impl Painter for ToyPainter {
    fn margin(&self) -> i32 {
        0
    }

    fn clear(&mut self) {
        self.count = 0;
    }

    fn gather(&mut self, window: TileWindow, source: &dyn Source) -> Result<(), SourceError> {
        self.count += count(window, source)?;
        Ok(())
    }

    fn partial(&mut self) -> &mut dyn ErasedSummary {
        &mut self.count
    }

    fn tally(&self, _: TileId, _: &mut Tally) -> DrawCost {
        DrawCost { features: self.count.min(1), points: self.count, ..DrawCost::default() }
    }

    fn draw(
        &mut self,
        tile: TileId,
        _: &dyn Source,
        canvas: &mut Canvas,
    ) -> Result<(), SourceError> {
        if self.count > 0 {
            canvas.layer.tag(0, Value::Integer(self.count as i64));
            canvas
                .layer
                .tag(1, Value::Float(self.count as f64 / self.fullest[tile.zoom.index()] as f64));
            canvas.layer.point(1, [2048; 2]);
        }
        canvas.finish_layer(NAME, &["point_count", "share"]);
        Ok(())
    }
}
