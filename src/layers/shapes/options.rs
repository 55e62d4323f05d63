//! What a recipe can say of shapes.

use serde::{Deserialize, Serialize};

/// The recipe's `[shapes]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    /// Points this many pixels apart are neighbours. Sparse categories get up to four times more.
    pub radius: f64,
    /// The fewest points that make a cluster.
    pub min_points: u32,
    /// What stands between the categories of a point that has several.
    pub separator: Option<String>,
}

impl Default for Options {
    fn default() -> Self {
        Self { radius: 24.0, min_points: 4, separator: None }
    }
}

impl Options {
    pub const RADII: std::ops::RangeInclusive<f64> = 6.0..=96.0;

    /// How many quadtree levels a cell lies below its tile. A cell and those around it reach one and a half
    /// cells, so its side is the power of two nearest to `radius / 1.5`.
    pub(super) fn cell_depth(&self) -> u32 {
        9 - libm::log2(self.radius / 1.5).round() as u32
    }
}
