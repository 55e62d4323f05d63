//! Finds one zoom's champions: in each tile, the most important point of each cell and of each rare
//! category.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::budget::Budget;
use super::precedence::Precedence;
use crate::grid::{Key, Zoom};
use crate::summary::{Groups, Least, Summary};
use crate::table::cells;

/// A point's precedence and its row number. The least is the most important.
type Contender = (Precedence, u64);

/// Finds the champions in one range of the table, whose points are added in key order.
pub struct Champions {
    rules: Rules,
    cells: Groups<Option<Contender>>,
    tiles: Groups<BestByCategory>,
    /// Scratch space for the best point of each category code. Every slot is `None` between calls to `add`.
    best: Vec<Option<Contender>>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Rules {
    tile_level: u32,
    cell_level: u32,
    category_slots: usize,
}

/// The best points so far of the cells and tiles that may continue in another range of the table, by number.
#[derive(Serialize, Deserialize)]
pub struct UndecidedChampions {
    rules: Rules,
    cells: BTreeMap<u64, Least<Contender>>,
    tiles: BTreeMap<u64, BestByCategory>,
}

/// One tile's candidates for category champion, each with its category code.
#[derive(Default, Serialize, Deserialize)]
struct BestByCategory(Vec<(u32, Contender)>);

impl Champions {
    /// `categories` is the number of category codes.
    pub fn new(budget: &Budget, zoom: Zoom, categories: usize) -> Self {
        let rules = Rules {
            tile_level: zoom.level(),
            cell_level: zoom.level() + budget.cell_depth,
            category_slots: budget.category_slots as usize,
        };
        Self {
            rules,
            cells: Groups::default(),
            tiles: Groups::default(),
            best: vec![None; categories],
        }
    }

    /// Adds some points, and tells `show` the row number of each champion that is now certain.
    /// `contender` gives the precedence and the row number of the point at an index.
    pub fn add(
        &mut self,
        keys: &[Key],
        categories: Option<&[u32]>,
        contender: impl Fn(usize) -> Contender,
        show: &mut impl FnMut(u64),
    ) {
        let Rules { tile_level, cell_level, category_slots } = self.rules;
        let mut present = Vec::new();
        for tile in cells(keys, tile_level) {
            for cell in cells(&keys[tile.clone()], cell_level) {
                let points = tile.start + cell.start..tile.start + cell.end;
                let champion = self.cells.enter(keys[points.start].cell(cell_level), |whole| {
                    whole.take().inspect(|&(_, row)| show(row));
                });
                for index in points {
                    let next = contender(index);
                    keep_better(champion, next);
                    if let Some(code) = categories.map(|codes| codes[index]) {
                        let best = &mut self.best[code as usize];
                        if best.is_none() {
                            present.push(code);
                        }
                        keep_better(best, next);
                    }
                }
            }
            let contest = self.tiles.enter(keys[tile.start].cell(tile_level), |whole| {
                whole.award(category_slots, show);
            });
            let take_best = |code: u32| Some((code, self.best[code as usize].take()?));
            contest.0.extend(present.drain(..).filter_map(take_best));
            if contest.0.len() > 2 * category_slots {
                contest.prune(category_slots);
            }
        }
    }

    pub fn finish(self) -> UndecidedChampions {
        let cells = self.cells.ends().into_iter();
        let mut tiles = self.tiles.ends();
        for contest in tiles.values_mut() {
            contest.prune(self.rules.category_slots);
        }
        UndecidedChampions {
            rules: self.rules,
            cells: cells.filter_map(|(cell, best)| Some((cell, Least(best?)))).collect(),
            tiles,
        }
    }
}

#[inline]
fn keep_better(best: &mut Option<Contender>, next: Contender) {
    if best.is_none_or(|best| next < best) {
        *best = Some(next);
    }
}

impl Summary for UndecidedChampions {
    fn merge(&mut self, other: Self) {
        Summary::merge(&mut self.cells, other.cells);
        for (tile, more) in other.tiles {
            let contest = self.tiles.entry(tile).or_default();
            contest.0.extend(more.0);
            contest.prune(self.rules.category_slots);
        }
    }
}

impl UndecidedChampions {
    /// Calls `show` with the row number of each champion. Cells and tiles that hold one of the `open_ends`
    /// stay undecided, since points beyond that key may yet join them.
    pub fn decide(&mut self, open_ends: &[Key], show: &mut impl FnMut(u64)) {
        let Rules { tile_level, cell_level, category_slots } = self.rules;
        let is_whole = |number: u64, level| open_ends.iter().all(|key| key.cell(level) != number);
        for (_, Least((_, row))) in self.cells.extract_if(.., |&cell, _| is_whole(cell, cell_level))
        {
            show(row);
        }
        for (_, mut contest) in self.tiles.extract_if(.., |&tile, _| is_whole(tile, tile_level)) {
            contest.award(category_slots, show);
        }
    }
}

impl BestByCategory {
    /// Keeps the best point of each of the `slots` rarest categories. Codes are ordered by count over the
    /// whole map, so a category that gets a slot in a tile gets one in that tile's children too.
    fn prune(&mut self, slots: usize) {
        self.0.sort_unstable_by_key(|&(code, contender)| (Reverse(code), contender));
        self.0.dedup_by_key(|&mut (code, _)| code);
        self.0.truncate(slots);
    }

    fn award(&mut self, slots: usize, show: &mut impl FnMut(u64)) {
        self.prune(slots);
        self.0.drain(..).for_each(|(_, (_, row))| show(row));
    }
}
