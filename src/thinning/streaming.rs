//! Thins one zoom of more points than can be held, by the rules of a budget, from stretches of the
//! table that are read a chunk at a time.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::budget::Budget;
use super::precedence::Precedence;
use super::rank::{self, rank_together};
use crate::grid::{Key, Zoom};
use crate::summary::{Bag, Groups, Least};
use crate::table::cells;

/// Some points of one chunk of a store.
pub struct Candidates<'a> {
    pub first_row: u64,
    /// How far after that each is.
    pub places: &'a [u16],
    pub keys: &'a [Key],
    /// As they are stored: among all the map's points, and only in their order.
    pub ranks: &'a [u32],
    pub priorities: Option<&'a [f64]>,
    pub categories: Option<&'a [u32]>,
}

impl Candidates<'_> {
    #[inline]
    pub fn row(&self, index: usize) -> u64 {
        self.first_row + u64::from(self.places[index])
    }

    #[inline]
    fn precedence(&self, index: usize) -> Precedence {
        let tie_break = u64::from(self.ranks[index]) << 48 | self.row(index);
        Precedence::new(self.priorities.map(|all| all[index]), tie_break)
    }

    /// Their ranks among themselves, in 2³²ths.
    pub fn own_ranks(&self) -> Vec<u32> {
        let point =
            |index| (self.categories.map_or(0, |codes| codes[index]), self.precedence(index));
        rank_together((0..self.keys.len()).map(point), self.first_row)
    }

    /// With no priority the stored ranks are random, and so suit any subset. With one, a filter on
    /// it would leave only the low ranks in one place, and only the high ones in another.
    pub fn fair_ranks(&self) -> Cow<'_, [u32]> {
        if self.priorities.is_some() { self.own_ranks().into() } else { self.ranks.into() }
    }
}

/// The threshold that a stretch's whole tiles allow, and the lowest ranks of those at its ends.
pub type Crowding = (Least<u64>, BTreeMap<u64, Bag<u32>>);

/// Finds the greatest threshold that admits at most half of the budget in every tile.
pub struct Threshold {
    level: u32,
    admitted: usize,
    limit: u64,
    tiles: Groups<Vec<u32>>,
}

impl Threshold {
    pub fn new(budget: &Budget, zoom: Zoom) -> Self {
        let (admitted, limit) = (budget.tile_points as usize / 2, rank::threshold(1.0));
        Self { level: zoom.level(), admitted, limit, tiles: Groups::default() }
    }

    pub fn add(&mut self, points: &Candidates) {
        let Self { level, admitted, limit, tiles } = self;
        let ranks = points.fair_ranks();
        for tile in cells(points.keys, *level) {
            let lowest = tiles.enter(points.keys[tile.start].cell(*level), |whole| {
                lower(limit, whole, *admitted);
                whole.clear();
            });
            lowest.extend(ranks[tile].iter().filter(|&&rank| u64::from(rank) < *limit));
            // What a part of a tile rules out, the whole of it does too.
            if lowest.len() > 2 * *admitted {
                lower(limit, lowest, *admitted);
            }
        }
    }

    pub fn finish(self) -> Crowding {
        let ends = self.tiles.ends().into_iter().map(|(tile, ranks)| (tile, ranks.into()));
        (Least(self.limit), ends.collect())
    }

    /// From the crowding of the whole table.
    pub fn of(budget: &Budget, (Least(mut limit), ends): Crowding) -> u64 {
        for ranks in ends.into_values() {
            lower(
                &mut limit,
                &mut ranks.sorted_by_key(|&rank| rank),
                budget.tile_points as usize / 2,
            );
        }
        limit
    }
}

/// Lowers `limit` until at most `admitted` of one tile's ranks are under it, and drops the others.
fn lower(limit: &mut u64, ranks: &mut Vec<u32>, admitted: usize) {
    if ranks.len() > admitted {
        *limit = u64::from(*ranks.select_nth_unstable(admitted).1).min(*limit);
        ranks.truncate(admitted);
    }
}

/// With its row number.
type Champion = (Precedence, u64);

/// The best point of each category in a tile.
type Contest = BTreeMap<u32, Least<Champion>>;

/// The cells and the tiles at the ends of a stretch.
pub type OpenContests = (BTreeMap<u64, Bag<Champion>>, BTreeMap<u64, Contest>);

/// Finds the most important point of each cell, and of each rare category in each tile.
pub struct Champions<'a> {
    budget: &'a Budget,
    zoom: Zoom,
    cells: Groups<Option<Champion>>,
    tiles: Groups<Contest>,
    /// By category code. They are `None` between calls.
    best: Vec<Option<Champion>>,
}

impl<'a> Champions<'a> {
    pub fn new(budget: &'a Budget, zoom: Zoom, categories: usize) -> Self {
        let (cells, tiles) = Default::default();
        Self { budget, zoom, cells, tiles, best: vec![None; categories] }
    }

    /// Tells `show` the row number of each that is sure to win.
    pub fn add(&mut self, points: &Candidates, show: &impl Fn(u64)) {
        let contender = |index| (points.precedence(index), points.row(index));
        let level = self.zoom.level() + self.budget.cell_depth;
        for cell in cells(points.keys, level) {
            let best = self.cells.enter(points.keys[cell.start].cell(level), |whole| {
                whole.take().inspect(|&(_, row)| show(row));
            });
            *best = cell.map(contender).chain(*best).min();
        }
        let Some(codes) = points.categories else { return };
        for tile in cells(points.keys, self.zoom.level()) {
            let number = points.keys[tile.start].cell(self.zoom.level());
            let contest =
                self.tiles.enter(number, |whole| award(self.budget, std::mem::take(whole), show));
            let mut present = Vec::new();
            for index in tile {
                let (best, next) = (&mut self.best[codes[index] as usize], contender(index));
                present.extend(best.is_none().then_some(codes[index]));
                if best.is_none_or(|best| next < best) {
                    *best = Some(next);
                }
            }
            for (code, best) in present
                .into_iter()
                .filter_map(|code| Some((code, self.best[code as usize].take()?)))
            {
                let Least(champion) = contest.entry(code).or_insert(Least(best));
                *champion = best.min(*champion);
            }
        }
    }

    pub fn finish(self) -> OpenContests {
        let cells =
            self.cells.ends().into_iter().map(|(cell, best)| (cell, best.into_iter().collect()));
        (cells.collect(), self.tiles.ends())
    }

    /// Decides the contests that are open once the whole table has been seen.
    pub fn settle(budget: &Budget, (cells, tiles): OpenContests, show: &impl Fn(u64)) {
        for contenders in cells.into_values() {
            contenders.sorted_by_key(|&each| each).first().inspect(|&&(_, row)| show(row));
        }
        for contest in tiles.into_values() {
            award(budget, contest, show);
        }
    }
}

/// Codes are commonest first in the whole map, so a category that gets a slot in a tile gets one in
/// that tile's children too.
fn award(budget: &Budget, contest: Contest, show: &impl Fn(u64)) {
    let rarest = contest.into_values().rev().take(budget.category_slots as usize);
    rarest.for_each(|Least((_, row))| show(row));
}
