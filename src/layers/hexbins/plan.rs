//! The hexagon settings that are kept in the store's plan.

use serde::{Deserialize, Serialize};

use super::width::Width;
use crate::layers::schema::Schema;

/// The name of the layer, and of its hexagons in vector tiles.
pub const NAME: &str = "hexbins";

/// A map's hexagon settings. A store whose tiles are in format 1 has none, and gets the defaults.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    pub width: Width,
    /// Whether `width` was asked for, and is not just the default. If so, styles use no other width.
    pub is_chosen: bool,
}

impl Plan {
    pub fn of(schema: Schema) -> Self {
        schema.plan.get(NAME).unwrap_or_default()
    }
}
