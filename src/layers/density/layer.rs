//! The density as a layer. Its tiles are pictures, which [`Plan::draw`] makes.

use super::plan::Plan;
use crate::layers::layer::Layer;
use crate::layers::{PlanError, Planning, Schema};

pub const NAME: &str = "density";

pub struct Density;

impl Layer for Density {
    fn name(&self) -> &'static str {
        NAME
    }

    fn plan(&self, planning: &mut Planning) -> Result<(), PlanError> {
        let Planning { partitions, schema, .. } = *planning;
        let bandwidth = schema.plan.get(NAME).unwrap_or_default();
        let plan = planning
            .stages
            .run("scales", None, |_| Plan::fit(partitions, bandwidth, schema.max_zoom))?;
        if !plan.total_weight.is_normal() {
            return Err(PlanError::UnfitColumn {
                flag: "--weight",
                name: schema.roles.weight.clone().unwrap_or_default(),
                problem: format!(
                    "its values add up to {}. Name a column with positive numbers",
                    plan.total_weight
                ),
            });
        }
        planning.plan.set(NAME, &plan);
        Ok(())
    }

    fn has_sound_plan(&self, schema: Schema) -> bool {
        let is_sound =
            |plan: Plan| plan.bandwidth.is_valid() && plan.levels.len() > schema.max_zoom.index();
        schema.plan.get(NAME).is_some_and(is_sound)
    }
}
