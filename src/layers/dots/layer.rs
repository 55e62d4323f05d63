//! Dots as a layer. They have no vector features, and no tile of them is stored.

use super::canvas;
use super::scale::{FitScale, Plan};
use crate::grid::Resolution;
use crate::layers::layer::Layer;
use crate::layers::{self, Fit, Pixels, RasterRequest, Schema, SourceError, points};

pub const NAME: &str = "dots";

pub struct Dots;

impl Layer for Dots {
    fn name(&self) -> &'static str {
        NAME
    }

    fn comes_with(&self) -> Option<&'static str> {
        Some(points::NAME)
    }

    fn fit(&self, schema: Schema, fit: &Fit, plan: &mut layers::Plan) -> Result<(), SourceError> {
        let top = schema.max_zoom;
        let top_doubled = (*fit.zooms.end() == top).then(|| Plan::index(top, Resolution::Double));
        let indices = fit.each_zoom().map(|zoom| Plan::index(zoom, Resolution::Single));
        let fitted = fit.rows.reduce_each(indices.chain(top_doubled).map(FitScale))?;
        let mut scales = fit.spread(&fitted, top);
        scales.extend(fitted.last().cloned());
        plan.set(NAME, &Plan(scales));
        Ok(())
    }

    fn has_sound_plan(&self, schema: Schema) -> bool {
        let last = Plan::index(schema.max_zoom, Resolution::Double);
        schema.plan.get(NAME).is_some_and(|Plan(scales)| scales.len() > last)
    }

    fn rasterise(
        &self,
        schema: Schema,
        request: RasterRequest,
    ) -> Result<Option<Pixels>, SourceError> {
        let Some(Plan(mut stored)) = schema.plan.get(NAME) else { return Ok(None) };
        let index = Plan::index(request.tile.zoom, request.style.resolution);
        let scale = || match request.subset {
            Some(subset) => subset.fitted_to.reduce(&FitScale(index)),
            None => Ok(stored.swap_remove(index)),
        };
        Ok(canvas::draw(request.tile, request.style, request.points, scale)?.map(Pixels::Rgba))
    }
}
