//! The ways to thin, and the stage that gives each point its minimum zoom.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::budget::Budget;
use super::{champions, rank};
use crate::grid::Zoom;
use crate::table::{Partitions, Scratch};
use crate::work::Halt;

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

    /// The share of a tile's points that show so many zooms below the top, leaving aside those that
    /// a budget admits.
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
pub enum Plan {
    Budget(Budget),
    Rate { keep_rate: f64 },
    None,
}

impl Plan {
    /// Its name in a store's plan.
    pub const KEY: &str = "thinning";

    /// The way that it was made.
    pub fn method(&self) -> Thinning {
        match *self {
            Self::Budget(Budget { tile_points, .. }) => Thinning::Budget { tile_points },
            Self::Rate { keep_rate } => Thinning::Rate { keep_rate },
            Self::None => Thinning::None,
        }
    }
}

/// Gives every partition its ranks and minimum zooms.
pub fn thin(
    partitions: &mut Partitions,
    thinning: Thinning,
    (bottom, top): (Zoom, Zoom),
    scratch: &Scratch,
) -> Result<Plan, Halt> {
    rank::rank(partitions, scratch)?;
    let plan = match thinning {
        Thinning::Budget { tile_points } => {
            Plan::Budget(Budget::fit(partitions, tile_points, top)?)
        }
        Thinning::Rate { keep_rate } => Plan::Rate { keep_rate },
        Thinning::None => Plan::None,
    };
    // They rise from zoom 0 to the zoom before the top, where everything shows.
    let thresholds = match &plan {
        Plan::Budget(budget) => budget.thresholds.clone(),
        _ => (1..=top.get()).rev().map(|out| rank::threshold(thinning.share(out))).collect(),
    };
    let mail = partitions.mail();
    partitions.update("thin/zooms", |table| {
        table.min_zooms = scratch.zeroed(table.len())?;
        table.min_zooms.par_iter_mut().zip(&table.ranks[..]).for_each(|(zoom, &rank)| {
            let first = thresholds.partition_point(|&threshold| u64::from(rank) >= threshold);
            *zoom = bottom.get().max(first as u8);
        });
        match &plan {
            Plan::Budget(budget) => champions::promote(table, budget, bottom, &mail),
            _ => Ok(()),
        }
    })?;
    if let Plan::Budget(budget) = &plan {
        champions::promote_shared(partitions, budget)?;
    }
    Ok(plan)
}
