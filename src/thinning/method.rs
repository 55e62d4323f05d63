//! The ways to thin, as a recipe asks for them and as a store records them.

use serde::{Deserialize, Serialize};

use super::budget::Budget;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Thinning {
    /// No tile below the top zoom owns more than this many points.
    Budget {
        tile_points: u32,
    },
    /// Each zoom out keeps this share of every stratum.
    Rate {
        keep_rate: f64,
    },
    None,
}

impl Thinning {
    pub const DEFAULT_TILE_POINTS: u32 = 10_000;

    /// The share of points that show `zooms_out` zooms below the top, not counting those that a budget
    /// admits.
    pub fn share(self, zooms_out: u8) -> f64 {
        let keep_rate = match self {
            Self::Budget { .. } => 0.0,
            Self::Rate { keep_rate } => keep_rate,
            Self::None => 1.0,
        };
        libm::pow(keep_rate, zooms_out.into())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "method", rename_all = "lowercase")]
pub enum FittedThinning {
    Budget(Budget),
    Rate { keep_rate: f64 },
    None,
}

impl FittedThinning {
    /// The thinning's name in a store's plan.
    pub const KEY: &str = "thinning";

    /// The thinning method that this plan was fitted for.
    pub fn method(&self) -> Thinning {
        match *self {
            Self::Budget(Budget { tile_points, .. }) => Thinning::Budget { tile_points },
            Self::Rate { keep_rate } => Thinning::Rate { keep_rate },
            Self::None => Thinning::None,
        }
    }
}
