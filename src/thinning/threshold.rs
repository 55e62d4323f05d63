//! Finds one zoom's threshold: the greatest rank that admits at most half of the budget in every tile.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::budget::Budget;
use super::rank::rank_limit;
use crate::grid::{Key, Zoom};
use crate::summary::{Groups, Least, Smallest, Summary};
use crate::table::cells;

/// A tile's ranks are added this many at a time and then pruned, which bounds their memory.
const PRUNE_EVERY: usize = 4096;

/// Finds the threshold that one range of the table allows. Its points are added in key order.
pub struct Threshold {
    tile_level: u32,
    admitted: usize,
    limit: u64,
    /// A tile's ranks that are under `limit`.
    tiles: Groups<Vec<u32>>,
}

/// The bounds that some ranges of the table put on the threshold.
#[derive(Serialize, Deserialize)]
pub struct ThresholdBounds {
    /// The greatest threshold that the tiles wholly within these ranges allow.
    limit: Least<u64>,
    /// The lowest `admitted + 1` ranks of each tile that may continue in another range.
    open_tiles: BTreeMap<u64, Smallest<u32>>,
    admitted: usize,
}

impl Threshold {
    pub fn new(budget: &Budget, zoom: Zoom) -> Self {
        Self {
            tile_level: zoom.level(),
            admitted: budget.tile_points as usize / 2,
            limit: rank_limit(1.0),
            tiles: Groups::default(),
        }
    }

    pub fn add(&mut self, keys: &[Key], ranks: &[u32]) {
        let Self { tile_level, admitted, limit, tiles } = self;
        for tile in cells(keys, *tile_level) {
            let is_whole = tile.start > 0 && tile.end < keys.len();
            if is_whole && tile.len() <= *admitted {
                continue;
            }
            let lowest = tiles.enter(keys[tile.start].cell(*tile_level), |whole| {
                lower(limit, whole, *admitted);
                whole.clear();
            });
            for some in ranks[tile].chunks(PRUNE_EVERY) {
                lowest.extend(some.iter().filter(|&&rank| u64::from(rank) < *limit));
                // What a part of a tile rules out, the whole tile rules out too.
                if lowest.len() > 2 * *admitted {
                    lower(limit, lowest, *admitted);
                }
            }
        }
    }

    pub fn finish(self) -> ThresholdBounds {
        let Self { admitted, limit, tiles, .. } = self;
        let keep_lowest = |(tile, ranks): (u64, Vec<u32>)| {
            let mut lowest = Smallest::new(admitted + 1);
            for rank in ranks {
                lowest.push(rank, ());
            }
            (tile, lowest)
        };
        let open_tiles = tiles.ends().into_iter().map(keep_lowest).collect();
        ThresholdBounds { limit: Least(limit), open_tiles, admitted }
    }
}

impl Summary for ThresholdBounds {
    fn merge(&mut self, other: Self) {
        self.limit.merge(other.limit);
        Summary::merge(&mut self.open_tiles, other.open_tiles);
    }
}

impl ThresholdBounds {
    /// The threshold, once every range of the table has been merged.
    pub fn threshold(self) -> u64 {
        let first_left_out =
            |ranks: Smallest<u32>| Some(ranks.into_sorted().get(self.admitted)?.0.into());
        self.open_tiles.into_values().filter_map(first_left_out).fold(self.limit.0, u64::min)
    }
}

/// Lowers `limit` until at most `admitted` of one tile's ranks are under it, and drops the others.
fn lower(limit: &mut u64, ranks: &mut Vec<u32>, admitted: usize) {
    if ranks.len() > admitted {
        *limit = u64::from(*ranks.select_nth_unstable(admitted).1).min(*limit);
        ranks.truncate(admitted);
    }
}
