//! Thinning to a budget of points a tile. A point shows at a zoom if
//!
//! - its rank is under the zoom's threshold, so that dense still looks denser;
//! - or it is the most important of its cell, so that lone points survive;
//! - or it is the most important of its category in its tile, so that rare categories survive.
//!
//! Each rule holds at the next zoom if it holds at this one, so their union does. A plain cap on
//! each tile would be simpler, but leaves square holes around cities.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::rank;
use crate::grid::Zoom;
use crate::summary::{Least, Smallest};
use crate::table::{Partitions, Table};
use crate::work::Halt;

/// Cells of 8 px lie this many quadtree levels below their tile.
const FINEST_CELL_DEPTH: u32 = 6;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Budget {
    pub tile_points: u32,
    /// A tile has `4^cell_depth` cells.
    pub cell_depth: u32,
    /// How many of a tile's categories, rarest first, are sure to show.
    pub category_slots: u32,
    /// For each zoom below the top, the greatest threshold that admits at most half of the budget
    /// in every tile.
    pub thresholds: Vec<u64>,
}

impl Budget {
    pub(super) fn fit(partitions: &Partitions, tile_points: u32, top: Zoom) -> Result<Self, Halt> {
        let half = tile_points / 2;
        let rest = tile_points - half;
        let categories = partitions.any().category.as_ref().map_or(0, |all| all.names.len() as u32);
        let cell_depth = ((rest - categories.min(rest / 8)).ilog2() / 2).min(FINEST_CELL_DEPTH);
        let by_zoom = |table| -> Vec<Crowding> {
            let levels = (0..top.level()).into_par_iter();
            levels.map(|level| crowding(table, level, half as usize)).collect()
        };
        let threshold = |(Least(limit), shared): Crowding| {
            shared.into_values().fold(limit, |limit, ranks| lower(limit, ranks, half as usize))
        };
        let thresholds = partitions
            .reduce("thin/budget", by_zoom, |all| all.into_iter().map(threshold).collect())?;
        Ok(Self {
            tile_points,
            cell_depth,
            category_slots: rest - (1 << (2 * cell_depth)),
            thresholds,
        })
    }
}

/// At one zoom: the threshold that a partition's own tiles allow, and the lowest ranks of the
/// crowded tiles that it shares, by their first rows.
type Crowding = (Least<u64>, BTreeMap<u64, Smallest<u32>>);

fn crowding(table: &Table, level: u32, admitted: usize) -> Crowding {
    let (mut limit, mut shared) = (rank::threshold(1.0), BTreeMap::new());
    for tile in table.cells(level).filter(|tile| tile.count() > admitted as u64) {
        let mut lowest = Smallest::new(admitted + 1);
        for &rank in
            table.ranks[tile.points.clone()].iter().filter(|&&rank| u64::from(rank) < limit)
        {
            lowest.push(rank, ());
        }
        if tile.is_shared() {
            shared.insert(tile.rows.start, lowest);
        } else {
            limit = lower(limit, lowest, admitted);
        }
    }
    (Least(limit), shared)
}

/// The rank that `admitted` of a tile's `lowest` come before, or `limit` if that is less.
fn lower(limit: u64, lowest: Smallest<u32>, admitted: usize) -> u64 {
    lowest.into_sorted().get(admitted).map_or(limit, |&(rank, ())| limit.min(rank.into()))
}
