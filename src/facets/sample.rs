//! The points that suggestions are drawn from, so that their cost does not grow with the map.

use std::collections::BinaryHeap;

use crate::layers::points::Precedence;
use crate::table::Table;

/// A map with no more points than this is sampled whole.
const TYPICAL: usize = 100_000;
/// So many points of the highest priority join the sample, and up to so many of rare categories.
const NOTABLE: usize = 10_000;
const MOST_PER_CATEGORY: usize = 100;

#[derive(Clone, Copy, Debug)]
pub struct Pick {
    /// The point's place in the table.
    pub index: usize,
    /// Its place in the sample by importance, from 0.
    pub rank: u32,
    /// Whether it was drawn by chance, and so may count in statistics.
    pub typical: bool,
}

/// In the table's order. The typical points are one from each of equal stretches of the table.
pub fn sample(table: &Table) -> Vec<Pick> {
    let (len, count) = (table.len(), table.len().min(TYPICAL));
    let mut rng = fastrand::Rng::with_seed(1);
    let typical = (0..count).map(|i| rng.usize(i * len / count..(i + 1) * len / count));
    let mut picks: Vec<_> = typical.map(|index| Pick { index, rank: 0, typical: true }).collect();
    if count < len {
        let notable = important(table).into_iter().chain(rare(table));
        picks.extend(notable.map(|index| Pick { index, rank: 0, typical: false }));
        picks.sort_by_key(|pick| pick.index);
        picks.dedup_by_key(|pick| pick.index);
    }
    let precedence = Precedence::in_table(table);
    let mut order: Vec<_> = picks.iter_mut().map(|pick| (precedence(pick.index), pick)).collect();
    order.sort_unstable_by_key(|(precedence, _)| *precedence);
    order.into_iter().zip(0..).for_each(|((_, pick), rank)| pick.rank = rank);
    picks
}

fn important(table: &Table) -> Vec<usize> {
    if table.priority.is_none() {
        return Vec::new();
    }
    let mut ranked = (0..table.len()).map(Precedence::in_table(table)).zip(0..);
    let mut best: BinaryHeap<_> = ranked.by_ref().take(NOTABLE).collect();
    for entry in ranked {
        if let Some(mut last) = best.peek_mut().filter(|last| entry < **last) {
            *last = entry;
        }
    }
    best.into_iter().map(|(_, index)| index).collect()
}

/// Evenly spaced points of the categories that chance would all but miss.
fn rare(table: &Table) -> Vec<usize> {
    let Some(labels) = &table.category else { return Vec::new() };
    let each = (NOTABLE / labels.counts.len()).min(MOST_PER_CATEGORY) as u64;
    let missed_below = each * table.len() as u64 / TYPICAL as u64;
    let mut seen = vec![0; labels.counts.len()];
    let wanted = |&(_, &code): &(usize, &u32)| {
        let (seen, count) = (&mut seen[code as usize], labels.counts[code as usize]);
        *seen += 1;
        count < missed_below && *seen * each / count > (*seen - 1) * each / count
    };
    labels.codes.iter().enumerate().filter(wanted).map(|(index, _)| index).collect()
}
