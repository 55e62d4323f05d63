//! A point's rank: its percentile by priority within its stratum, category × region.

use std::io;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use crate::grid::Key;
use crate::table::{Array, Labels, Scratch, Table};

/// With no region column, regions are the quadtree leaves that hold at most this many points.
const LEAF_POINTS: usize = 2000;

/// A percentile in 2³²ths: 0 is the most important.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct Rank(pub u32);

impl Rank {
    pub fn is_under(self, threshold: u64) -> bool {
        u64::from(self.0) < threshold
    }
}

/// The threshold that `share` of all ranks are under.
pub fn threshold(share: f64) -> u64 {
    (share * (1u64 << 32) as f64) as u64
}

/// Sorts the most important point first. No two points have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Precedence {
    priority: u64,
    tie_break: u64,
}

impl Precedence {
    /// Gives each point of `table` its precedence: by priority, missing last, then by hashed id.
    pub fn in_table(table: &Table) -> impl Fn(usize) -> Self + Sync {
        let (ids, priorities) = (&table.ids[..], table.priority.as_deref());
        move |index| Self {
            priority: priorities.map_or(0, |all| descending(all[index])),
            tie_break: scramble(ids[index]),
        }
    }
}

/// Orders doubles from greatest to least, then NaN.
fn descending(value: f64) -> u64 {
    let bits = (value + 0.0).to_bits();
    match value {
        _ if value.is_nan() => u64::MAX,
        ..0.0 => bits,
        _ => !bits & (u64::MAX >> 1),
    }
}

/// The finaliser of `SplitMix64`: one-to-one, and unrelated to the order of its input.
fn scramble(n: u64) -> u64 {
    let n = (n ^ n >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let n = (n ^ n >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    n ^ n >> 31
}

pub fn ranks(table: &Table, scratch: &Scratch) -> io::Result<Array<Rank>> {
    let mut ranks = scratch.zeroed(table.len())?;
    rank_cell(table, 0..table.len(), 0, &mut ranks, scratch)?;
    Ok(ranks)
}

fn rank_cell(
    table: &Table,
    points: Range<usize>,
    level: u32,
    mut ranks: &mut [Rank],
    scratch: &Scratch,
) -> io::Result<()> {
    if table.region.is_some() || points.len() <= LEAF_POINTS || level == 32 {
        return rank_strata(table, points, ranks, scratch);
    }
    let cuts = Key::quadrants(&table.keys[points.clone()], level);
    let children = cuts.windows(2).filter_map(|cut| {
        let share = ranks.split_off_mut(..cut[1] - cut[0])?;
        Some((points.start + cut[0]..points.start + cut[1], share))
    });
    let children: Vec<_> = children.filter(|(points, _)| !points.is_empty()).collect();
    (children.into_par_iter())
        .try_for_each(|(points, ranks)| rank_cell(table, points, level + 1, ranks, scratch))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Contender {
    stratum: u64,
    precedence: Precedence,
    place: u64,
}

fn rank_strata(
    table: &Table,
    points: Range<usize>,
    ranks: &mut [Rank],
    scratch: &Scratch,
) -> io::Result<()> {
    let precedence = Precedence::in_table(table);
    let code =
        |labels: &Option<Labels>, i: usize| labels.as_ref().map_or(0, |l| u64::from(l.codes[i]));
    let mut contenders = scratch.zeroed::<Contender>(points.len())?;
    for (contender, i) in contenders.iter_mut().zip(points.clone()) {
        let stratum = code(&table.category, i) << 32 | code(&table.region, i);
        *contender =
            Contender { stratum, precedence: precedence(i), place: (i - points.start) as u64 };
    }
    contenders.par_sort_unstable();
    for stratum in contenders.chunk_by(|a, b| a.stratum == b.stratum) {
        // Without an offset every stratum's best would rank 0, and small strata would crowd the
        // outer zooms. With it, a stratum of one point has a uniformly random rank.
        let offset = scramble(stratum[0].stratum ^ scramble(table.keys[points.start].0 ^ 1)) >> 32;
        for (contender, order) in stratum.iter().zip(0u64..) {
            ranks[contender.place as usize] =
                Rank(((order << 32 | offset) / stratum.len() as u64) as u32);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn priorities_sort_from_highest_to_missing() {
        let order = [f64::MAX, 2.5, 1e-300, 0.0, -1e-300, -7.0, f64::MIN, f64::NAN].map(descending);
        assert!(order.is_sorted_by(|a, b| a < b));
        assert_eq!(descending(-0.0), descending(0.0));
    }
}
