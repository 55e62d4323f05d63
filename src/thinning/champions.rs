//! Champions: in each tile, the most important point of each cell and of each rare category.

use std::collections::BTreeMap;
use std::convert::Infallible;

use serde::{Deserialize, Serialize};

use super::budget::Budget;
use super::precedence::{Precedence, scramble};
use super::rank;
use crate::grid::Zoom;
use crate::parallel;
use crate::summary::{Bag, Summary};
use crate::table::{Addressee, Labels, Mail, Partitions, QuadCell, Table, cells};
use crate::work::Halt;

const JOB_POINTS: usize = 1 << 16;

/// With its row number.
type Champion = (Precedence, u64);

/// The best points that one partition has in one tile, by cell and by category.
#[derive(Default, Serialize, Deserialize)]
struct Contest {
    cells: Bag<(u64, Champion)>,
    /// Each category is keyed by its count over the whole map, and then its code.
    categories: Bag<((u64, u32), Champion)>,
}

impl Summary for Contest {
    fn merge(&mut self, other: Self) {
        self.cells.merge(other.cells);
        self.categories.merge(other.categories);
    }
}

/// The contests of tiles that span partitions, by each tile's zoom and first row.
type Shared = BTreeMap<(u8, u64), Contest>;

const CONTESTS: &str = "contests";
const CHAMPIONS: &str = "champions";

/// Lowers the minimum zoom of each champion of a partition's own tiles, and sends the contests that
/// it shares to be judged.
pub fn promote(table: &mut Table, budget: &Budget, bottom: Zoom, mail: &Mail) -> Result<(), Halt> {
    let thinned = budget.thresholds.partition_point(|&limit| limit < rank::threshold(1.0));
    let (mut zooms, mut shared) = (std::mem::take(&mut table.min_zooms), Shared::new());
    let tiles = (bottom.level()..thinned as u32).flat_map(|level| table.cells(level));
    let hold = |best: &mut Vec<Option<Champion>>, tiles: Vec<QuadCell>| {
        let (mut won, mut open) = (Vec::new(), Vec::new());
        for tile in tiles {
            let (zoom, contest) = (tile.level as u8, Contest::of(table, &tile, budget, best));
            if tile.is_shared() {
                open.push(((zoom, tile.rows.start), contest));
            } else {
                won.extend(contest.winners(budget).map(|row| (zoom, row)));
            }
        }
        (won, open)
    };
    let jobs = parallel::batches(tiles, JOB_POINTS, |tile| tile.points.len());
    let Ok(()) = parallel::in_order(jobs, hold, |(won, open)| {
        lower(&mut zooms, table.row_number(0), &won);
        shared.extend(open);
        Ok::<_, Infallible>(())
    });
    table.min_zooms = zooms;
    let judge =
        |(zoom, row): (u8, u64)| mail.find(Addressee::ByHash(scramble(row + u64::from(zoom))));
    mail.send(CONTESTS, shared.into_iter().map(|(tile, contest)| (judge(tile), (tile, contest))))
}

/// Judges the shared contests, and lowers the minimum zooms of their champions.
pub fn promote_shared(partitions: &mut Partitions, budget: &Budget) -> Result<(), Halt> {
    let mail = partitions.mail();
    partitions.answer("thin/judge shared tiles", || {
        let mut shared = Shared::new();
        for (tile, contest) in mail.receive::<(_, Contest)>(CONTESTS)? {
            shared.entry(tile).or_default().merge(contest);
        }
        let winners = |((zoom, _), contest): ((u8, u64), Contest)| {
            contest.winners(budget).map(move |row| (zoom, row))
        };
        let holder = |row| mail.find(Addressee::HolderOf { row });
        mail.send(CHAMPIONS, shared.into_iter().flat_map(winners).map(|won| (holder(won.1), won)))
    })?;
    partitions.update("thin/take champions", |table| {
        let first_row = table.row_number(0);
        lower(&mut table.min_zooms, first_row, &mail.receive(CHAMPIONS)?);
        Ok(())
    })
}

fn lower(zooms: &mut [u8], first_row: u64, won: &[(u8, u64)]) {
    for &(zoom, row) in won {
        let first = &mut zooms[(row - first_row) as usize];
        *first = zoom.min(*first);
    }
}

impl Contest {
    /// `best` is a slot for each category, empty before and after.
    fn of(
        table: &Table,
        tile: &QuadCell,
        budget: &Budget,
        best: &mut Vec<Option<Champion>>,
    ) -> Self {
        let (precedence, mut contest) = (Precedence::in_table(table), Self::default());
        let (level, start) = (tile.level + budget.cell_depth, tile.points.start);
        let codes = table.category.as_ref().map(|labels| &labels.codes[..]);
        let mut present = Vec::new();
        best.resize(table.category.as_ref().map_or(0, |labels| labels.names.len()), None);
        for cell in cells(&table.keys[tile.points.clone()], level) {
            let number = table.keys[start + cell.start].cell(level);
            let contenders = cell.map(|i| {
                let contender = (precedence(start + i), table.row_number(start + i));
                if let Some(code) = codes.map(|codes| codes[start + i]) {
                    match &mut best[code as usize] {
                        Some(champion) if champion.0 < contender.0 => {}
                        Some(champion) => *champion = contender,
                        empty => {
                            *empty = Some(contender);
                            present.push(code);
                        }
                    }
                }
                contender
            });
            contenders.min().inspect(|&champion| contest.cells.push((number, champion)));
        }
        if let Some(Labels { counts, .. }) = &table.category {
            let champion =
                |code: u32| Some(((counts[code as usize], code), best[code as usize].take()?));
            contest.categories = present.into_iter().filter_map(champion).collect();
        }
        contest
    }

    /// Rarity is judged over the whole map, so a category that gets a slot in a tile gets one in
    /// that tile's children too.
    fn winners(self, budget: &Budget) -> impl Iterator<Item = u64> + use<> {
        best_of_each(self.cells)
            .chain(best_of_each(self.categories).take(budget.category_slots as usize))
    }
}

/// By rising key.
fn best_of_each<K: Ord + Copy>(entries: Bag<(K, Champion)>) -> impl Iterator<Item = u64> {
    let mut entries = entries.sorted_by_key(|&entry| entry);
    entries.dedup_by_key(|entry| entry.0);
    entries.into_iter().map(|(_, (_, row))| row)
}
