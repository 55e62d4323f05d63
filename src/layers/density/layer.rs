//! The density as a layer. It has no vector features.

use serde::{Deserialize, Serialize};

use super::bandwidth::Bandwidth;
use super::plan::Plan;
use crate::layers::layer::Layer;
use crate::layers::{self, Fit, Pixels, RasterRequest, Schema, SourceError, TileWindow};

pub const NAME: &str = "density";

/// The density options that a build is given. A stored [`Plan`] also deserialises as this type.
#[derive(Default, Serialize, Deserialize)]
pub struct Options {
    pub bandwidth: Bandwidth,
}

pub struct Density;

impl Layer for Density {
    fn name(&self) -> &'static str {
        NAME
    }

    fn fit(&self, schema: Schema, fit: &Fit, plan: &mut layers::Plan) -> Result<(), SourceError> {
        let Options { bandwidth } = schema.plan.get(NAME).unwrap_or_default();
        plan.set(NAME, &Plan::fit(bandwidth, fit, schema.max_zoom)?);
        Ok(())
    }

    fn has_sound_plan(&self, schema: Schema) -> bool {
        let is_sound =
            |plan: Plan| plan.bandwidth.is_valid() && plan.levels.len() > schema.max_zoom.index();
        schema.plan.get(NAME).is_some_and(is_sound)
    }

    fn rasterise(
        &self,
        schema: Schema,
        request: RasterRequest,
    ) -> Result<Option<Pixels>, SourceError> {
        let RasterRequest { tile, style, points, subset } = request;
        let Some(stored) = schema.plan.get::<Plan>(NAME) else { return Ok(None) };
        let mut plan = stored.smoothed(style.smoothing);
        let window = TileWindow { tile, margin: plan.margin() };
        if !points.may_reach(window) {
            return Ok(None);
        }
        if let Some(subset) = subset {
            let zooms = tile.zoom..=tile.zoom;
            let fit = Fit { rows: subset.fitted_to, zooms, smoothing: style.smoothing };
            plan = Plan::fit(stored.bandwidth, &fit, schema.max_zoom)?.weighing(subset.rows)?;
            if !plan.total_weight.is_normal() {
                return Ok(None);
            }
        }
        let counts = points.gather(window, |source| plan.count(tile, source))?.summed();
        let grids = points.gather(window, |source| plan.bin(tile, &counts, source))?;
        Ok(plan.pixels(tile, style.resolution, &grids).map(Pixels::Indexed))
    }
}
