//! Consistent thinning: each point gets one minimum zoom, so none vanishes on zooming in.
//!
//! After Das Sarma et al., *Efficient Spatial Sampling of Large Geographical Tables* (2012), and
//! Saha and Mao, *Large Scale Interactive Visualization of Urban Accessibility Data*.

mod budget;
mod rank;

use std::io;

pub use budget::Budget;
pub use rank::Precedence;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::grid::{EXTENT, UNITS_PER_PIXEL, Zoom};
use crate::table::{Array, Neighbourhood, Scratch, Table};

pub const LAYER: &str = "points";

/// A tile repeats its neighbours' points within this many tile units, or QGIS would cut their
/// markers in half.
pub const BUFFER: i32 = 8 * UNITS_PER_PIXEL;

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

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "method", rename_all = "lowercase")]
pub enum Plan {
    Budget(Budget),
    Rate { keep_rate: f64 },
    None,
}

/// The first zoom at which each point of the table shows.
pub struct MinZooms(Array<u8>);

impl MinZooms {
    pub fn get(&self, index: usize) -> Zoom {
        Zoom::clamped(self.0[index])
    }
}

pub fn thin(
    table: &Table,
    thinning: Thinning,
    (bottom, top): (Zoom, Zoom),
    scratch: &Scratch,
) -> io::Result<(Plan, MinZooms)> {
    let mut zooms = scratch.zeroed::<u8>(table.len())?;
    // `thresholds` rise from zoom 0 to the zoom before the top, where everything shows.
    let mut admit = |ranks: &[rank::Rank], thresholds: &[u64]| {
        zooms.par_iter_mut().zip(ranks).for_each(|(zoom, rank)| {
            let first = thresholds.partition_point(|&threshold| !rank.is_under(threshold));
            *zoom = bottom.get().max(first as u8);
        });
    };
    let plan = match thinning {
        Thinning::Budget { tile_points } => {
            let ranks = rank::ranks(table, scratch)?;
            let budget = Budget::fit(table, &ranks, tile_points, top);
            admit(&ranks, &budget.thresholds);
            budget.promote_champions(table, bottom, &mut zooms);
            Plan::Budget(budget)
        }
        Thinning::Rate { keep_rate } => {
            let share = |zoom| libm::pow(keep_rate, (top.get() - zoom).into());
            let thresholds: Vec<_> = (0..top.get()).map(|z| rank::threshold(share(z))).collect();
            admit(&rank::ranks(table, scratch)?, &thresholds);
            Plan::Rate { keep_rate }
        }
        Thinning::None => {
            zooms.fill(bottom.get());
            Plan::None
        }
    };
    Ok((plan, MinZooms(zooms)))
}

/// The points that a tile shows, its buffer included, with their positions in tile units.
/// Positions round down, which keeps a point inside its own tile.
pub fn visible<'a>(
    table: &'a Table,
    zooms: &'a MinZooms,
    around: &'a Neighbourhood,
) -> impl Iterator<Item = (usize, [i32; 2])> + 'a {
    let (zoom, frame) = (around.tile.zoom, around.tile.frame());
    let (keys, zooms) = (&table.keys[..], &zooms.0[..]);
    let buffer = i64::from(BUFFER) << zoom.unit_shift();
    // No client draws a marker across 180°, so the far side's points are left out.
    let patches =
        around.patches(keys, BUFFER).into_iter().filter(move |patch| patch.frame == frame);
    let shown = patches.flat_map(|patch| patch.points).filter(move |&i| zooms[i] <= zoom.get());
    shown.filter_map(move |i| {
        let offset = frame.offset(keys[i]);
        // GDAL would take a copy that lies on the far edge for the tile's own, and read it twice.
        let at = offset.cells(zoom.unit_shift()).map(|units| units + i32::from(units == EXTENT));
        offset.is_near(zoom.tile_side(), buffer).then_some((i, at))
    })
}
