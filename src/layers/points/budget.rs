//! Thinning to a budget of points a tile. A point shows at a zoom if
//!
//! - its rank is under the zoom's threshold, so that dense still looks denser;
//! - or it is the most important of its cell, so that lone points survive;
//! - or it is the most important of its category in its tile, so that rare categories survive.
//!
//! Each rule holds at the next zoom if it holds at this one, so their union does. A plain cap on
//! each tile would be simpler, but leaves square holes around cities.

use std::convert::Infallible;
use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::rank::{self, Precedence, Rank};
use crate::grid::Zoom;
use crate::parallel;
use crate::table::{Labels, Table, cells};

/// Cells of 8 px lie this many quadtree levels below their tile.
const FINEST_CELL_DEPTH: u32 = 6;

const JOB_POINTS: usize = 1 << 16;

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
    pub(super) fn fit(table: &Table, ranks: &[Rank], tile_points: u32, top: Zoom) -> Self {
        let half = tile_points / 2;
        let rest = tile_points - half;
        let categories = table.category.as_ref().map_or(0, |labels| labels.names.len() as u32);
        let cell_depth = ((rest - categories.min(rest / 8)).ilog2() / 2).min(FINEST_CELL_DEPTH);
        let threshold = |level: u32| {
            let crowded = cells(&table.keys, level).filter(|tile| tile.len() > half as usize);
            crowded.fold(rank::threshold(1.0), |limit, tile| {
                nth_under(&ranks[tile], half as usize, limit)
            })
        };
        Self {
            tile_points,
            cell_depth,
            category_slots: rest - (1 << (2 * cell_depth)),
            thresholds: (0..top.level()).into_par_iter().map(threshold).collect(),
        }
    }

    /// Lowers the minimum zoom of the most important point of each cell and category.
    pub(super) fn promote_champions(&self, table: &Table, bottom: Zoom, zooms: &mut [u8]) {
        let thinned = self.thresholds.partition_point(|&limit| limit < rank::threshold(1.0));
        let tiles = (bottom.get()..thinned as u8)
            .flat_map(|zoom| cells(&table.keys, zoom.into()).map(move |tile| (zoom, tile)));
        let find = |best: &mut Vec<Option<Champion>>, tiles: Vec<(u8, Range<usize>)>| {
            let mut champions = Vec::new();
            for (zoom, tile) in tiles {
                self.of_cells(table, zoom, tile.clone(), |index| champions.push((zoom, index)));
                if let Some(labels) = &table.category {
                    let found = self.of_categories(table, labels, tile, best);
                    champions.extend(found.into_iter().map(|index| (zoom, index)));
                }
            }
            champions
        };
        let jobs = parallel::batches(tiles, JOB_POINTS, |(_, tile)| tile.len());
        let Ok(()) = parallel::in_order(jobs, find, |champions| {
            for (zoom, index) in champions {
                zooms[index] = zooms[index].min(zoom);
            }
            Ok::<_, Infallible>(())
        });
    }

    fn of_cells(&self, table: &Table, zoom: u8, tile: Range<usize>, found: impl FnMut(usize)) {
        let precedence = Precedence::in_table(table);
        cells(&table.keys[tile.clone()], u32::from(zoom) + self.cell_depth)
            .filter_map(|cell| cell.map(|i| tile.start + i).min_by_key(|&i| precedence(i)))
            .for_each(found);
    }

    /// `best` is a slot for each category, empty before and after. Rarity is judged over the whole
    /// map, so a category that gets a slot in a tile gets one in that tile's children too.
    fn of_categories(
        &self,
        table: &Table,
        labels: &Labels,
        tile: Range<usize>,
        best: &mut Vec<Option<Champion>>,
    ) -> Vec<usize> {
        let precedence = Precedence::in_table(table);
        best.resize(labels.names.len(), None);
        let mut present = Vec::new();
        for (index, &code) in tile.clone().zip(&labels.codes[tile]) {
            let contender = (precedence(index), index);
            match &mut best[code as usize] {
                Some(champion) => *champion = contender.min(*champion),
                empty => {
                    *empty = Some(contender);
                    present.push(code as usize);
                }
            }
        }
        present.sort_unstable_by_key(|&code| (labels.counts[code], code));
        let mut champions: Vec<_> =
            present.iter().filter_map(|&code| Some(best[code].take()?.1)).collect();
        champions.truncate(self.category_slots as usize);
        champions
    }
}

type Champion = (Precedence, usize);

/// The rank that `n` of `ranks` come before, or `limit` if that is less. Memory is bounded by `n`.
fn nth_under(ranks: &[Rank], n: usize, mut limit: u64) -> u64 {
    let mut lowest = Vec::new();
    for chunk in ranks.chunks(n.max(1 << 12)) {
        lowest.extend(chunk.iter().filter(|rank| rank.is_under(limit)));
        if lowest.len() > n {
            let &mut Rank(nth) = lowest.select_nth_unstable(n).1;
            limit = u64::from(nth);
            lowest.truncate(n);
            lowest.retain(|rank: &Rank| rank.is_under(limit));
        }
    }
    limit
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn streaming_selection_matches_a_sort() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (n, spread) in [(0, u32::MAX), (7, 50), (5000, 3000), (5000, u32::MAX)] {
            let ranks: Vec<_> = (0..30_000).map(|_| Rank(rng.u32(..spread))).collect();
            let mut sorted = ranks.clone();
            sorted.sort_unstable();
            assert_eq!(nth_under(&ranks, n, 1 << 32), u64::from(sorted[n].0));
        }
    }
}
