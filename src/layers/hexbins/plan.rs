//! What a store says of its hexagons.

use serde::{Deserialize, Serialize};

use super::width::Width;
use crate::layers::schema::Schema;

/// The name of the layer, and of its hexagons in vector tiles.
pub const NAME: &str = "hexbins";

/// A store whose tiles are from format 1 has none.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    pub width: Width,
    /// Whether the recipe asked for that width. Styles then keep to it.
    pub is_chosen: bool,
}

impl Plan {
    pub fn of(schema: Schema) -> Self {
        schema.plan.get(NAME).unwrap_or_default()
    }
}
