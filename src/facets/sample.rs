//! The points that suggestions are drawn from, so that their cost does not grow with the map.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::grid::Key;
use crate::summary::{Bag, Smallest};
use crate::table::{Partitions, Row, Table};
use crate::thinning::{Precedence, scramble};
use crate::work::Halt;

/// A map with no more points than this is sampled whole.
const TYPICAL: u64 = 100_000;
/// The sample gains this many points of the highest priority, and up to as many of rare categories.
const NOTABLE: usize = 10_000;
const MOST_PER_CATEGORY: usize = 100;

#[derive(Debug, Serialize, Deserialize)]
pub struct SampledRow<'a> {
    row_number: u64,
    precedence: Precedence,
    packed: Cow<'a, [u8]>,
    pub key: Key,
    pub id: u64,
    /// The point's rank by importance within the sample, from 0.
    pub rank: u32,
    /// Whether the point was drawn at random, and so may count in statistics.
    pub typical: bool,
}

impl<'a> SampledRow<'a> {
    fn new(table: &'a Table, index: usize, typical: bool) -> Self {
        Self {
            row_number: table.row_number(index),
            precedence: Precedence::in_table(table)(index),
            packed: table.row(index).0.into(),
            key: table.keys[index],
            id: table.ids[index],
            rank: 0,
            typical,
        }
    }

    pub fn row(&self) -> Row<'_> {
        Row(&self.packed)
    }
}

/// Draws the sample, and returns it in table order. Call this inside [`Partitions::once`].
pub fn sample<'a>(name: &str, partitions: &'a Partitions) -> Result<Vec<SampledRow<'a>>, Halt> {
    let points = partitions.points;
    let (mut picks, notable) = partitions.gather(name, |table| {
        let notable = (points > TYPICAL).then(|| (important(table), rare(table, points)));
        Ok::<_, Halt>((typical(table, points), Vec::from_iter(notable)))
    })?;
    for (important, rare) in notable {
        let rare = rare.into_values().flat_map(Smallest::into_sorted).map(|(_, pick)| pick);
        for pick in important.into_sorted().into_iter().map(|(_, pick)| pick).chain(rare) {
            picks.push(pick);
        }
    }
    let mut picks = picks.sorted_by_key(|pick| (pick.row_number, !pick.typical));
    picks.dedup_by_key(|pick| pick.row_number);
    let mut order: Vec<_> = picks.iter_mut().map(|pick| (pick.precedence, pick)).collect();
    order.sort_unstable_by_key(|(precedence, _)| *precedence);
    order.into_iter().zip(0..).for_each(|((_, pick), rank)| pick.rank = rank);
    Ok(picks)
}

/// A stratified sample: one row from each equal range of the whole table, chosen by a hash of its number.
fn typical(table: &Table, points: u64) -> Bag<SampledRow<'_>> {
    let count = points.min(TYPICAL);
    let row = |range: u64| {
        let [start, end] = [range, range + 1].map(|n| n * points / count);
        start + scramble(range + 1) % (end - start)
    };
    let indices = (0..count).map(row).flat_map(|row| table.indices(row..row + 1));
    indices.map(|index| SampledRow::new(table, index, true)).collect()
}

fn important(table: &Table) -> Smallest<Precedence, SampledRow<'_>> {
    let (mut best, precedence) = (Smallest::new(NOTABLE), Precedence::in_table(table));
    for index in (0..table.len()).take_while(|_| table.priority.is_some()) {
        if best.admits(precedence(index)) {
            best.push(precedence(index), SampledRow::new(table, index, false));
        }
    }
    best
}

/// For each category too rare for the random sample, the points whose ids have the smallest hashes.
fn rare(table: &Table, points: u64) -> BTreeMap<u32, Smallest<u64, SampledRow<'_>>> {
    let mut found = BTreeMap::new();
    let Some(labels) = &table.category else { return found };
    let each = (NOTABLE / labels.counts.len()).min(MOST_PER_CATEGORY);
    let missed_below = each as u64 * points / TYPICAL;
    for (index, &code) in labels.codes.iter().enumerate() {
        if labels.counts[code as usize] < missed_below {
            let chosen = found.entry(code).or_insert_with(|| Smallest::new(each));
            chosen.push(scramble(table.ids[index]), SampledRow::new(table, index, false));
        }
    }
    found
}
