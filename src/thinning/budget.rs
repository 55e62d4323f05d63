//! Thinning to a budget of points a tile. A point shows at a zoom if
//!
//! - its rank is under the zoom's threshold, so that dense still looks denser;
//! - or it is the most important of its cell, so that lone points survive;
//! - or it is the most important of its category in its tile, so that rare categories survive.
//!
//! Each rule holds at the next zoom if it holds at this one, so their union does. A plain cap on
//! each tile would be simpler, but leaves square holes around cities.

use serde::{Deserialize, Serialize};

use crate::table::Table;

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
    /// Divides a budget between the three rules, for the categories of `table`. `thresholds` is left empty.
    pub fn new(tile_points: u32, table: &Table) -> Self {
        let for_champions = tile_points - tile_points / 2;
        let categories = table.category.as_ref().map_or(0, |all| all.names.len() as u32);
        let for_cells = for_champions - categories.min(for_champions / 8);
        let cell_depth = (for_cells.ilog2() / 2).min(FINEST_CELL_DEPTH);
        let category_slots = for_champions - (1 << (2 * cell_depth));
        Self { tile_points, cell_depth, category_slots, thresholds: Vec::new() }
    }
}
