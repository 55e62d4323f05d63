//! A point's rank: its percentile by priority within its stratum, category × region, in 2³²ths.
//! The most important is nearest to 0.

use std::collections::BTreeMap;
use std::io;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::precedence::{Precedence, scramble};
use crate::summary::{Bag, Summary};
use crate::table::{Labels, Partitions, QuadCell, Scratch, Table};

/// With no region column, regions are the quadtree leaves that hold at most this many points.
const LEAF_POINTS: u64 = 2000;

/// The threshold that `share` of all ranks are under.
pub fn threshold(share: f64) -> u64 {
    (share * (1u64 << 32) as f64) as u64
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
struct Contender {
    stratum: u64,
    precedence: Precedence,
    row: u64,
}

/// The points of the leaves that span partitions, by each leaf's level and number. With a region
/// column the whole map is one leaf, so this is then as long as the table.
type Shared = BTreeMap<(u32, u64), Bag<Contender>>;

/// Gives every partition its ranks.
pub fn rank(partitions: &mut Partitions, scratch: &Scratch) -> io::Result<()> {
    let shared = partitions.update(|table| {
        let mut ranks = scratch.zeroed(table.len())?;
        let shared = rank_cell(table, &table.root(), &mut ranks, scratch)?;
        table.ranks = ranks;
        Ok(shared)
    })?;
    let mut settled = Vec::new();
    for (leaf, contenders) in shared {
        rank_strata(&contenders.sorted_by_key(|&each| each), leaf, |row, rank| {
            settled.push((row, rank));
        });
    }
    settled.par_sort_unstable();
    partitions.update(|table| {
        let (first, len) = (table.row_number(0), table.len() as u64);
        let here = settled[settled.partition_point(|&(row, _)| row < first)..].iter();
        for &(row, rank) in here.take_while(|&&(row, _)| row < first + len) {
            table.ranks[(row - first) as usize] = rank;
        }
        Ok(())
    })
}

/// `ranks` are those of the cell's points.
fn rank_cell(
    table: &Table,
    cell: &QuadCell,
    mut ranks: &mut [u32],
    scratch: &Scratch,
) -> io::Result<Shared> {
    if table.region.is_some() || cell.count() <= LEAF_POINTS || cell.level == 32 {
        return rank_leaf(table, cell, ranks, scratch);
    }
    let with_ranks = |child: QuadCell| Some((ranks.split_off_mut(..child.points.len())?, child));
    let children: Vec<_> = table.children(cell).filter_map(with_ranks).collect();
    let each =
        children.into_par_iter().map(|(ranks, cell)| rank_cell(table, &cell, ranks, scratch));
    each.try_reduce(Shared::new, |mut all, more| {
        Summary::merge(&mut all, more);
        Ok(all)
    })
}

fn rank_leaf(
    table: &Table,
    cell: &QuadCell,
    ranks: &mut [u32],
    scratch: &Scratch,
) -> io::Result<Shared> {
    let leaf = (cell.level, table.keys[cell.points.start].cell(cell.level));
    let precedence = Precedence::in_table(table);
    let code =
        |labels: &Option<Labels>, i: usize| labels.as_ref().map_or(0, |l| u64::from(l.codes[i]));
    let contender = |i: usize| Contender {
        stratum: code(&table.category, i) << 32 | code(&table.region, i),
        precedence: precedence(i),
        row: table.row_number(i),
    };
    if cell.is_shared() {
        return Ok(Shared::from([(leaf, cell.points.clone().map(contender).collect())]));
    }
    let mut contenders = scratch.zeroed(cell.points.len())?;
    for (slot, index) in contenders.iter_mut().zip(cell.points.clone()) {
        *slot = contender(index);
    }
    contenders.par_sort_unstable();
    rank_strata(&contenders, leaf, |row, rank| ranks[(row - cell.rows.start) as usize] = rank);
    Ok(Shared::new())
}

/// The ranks of some points that are taken as one leaf, from each one's stratum and precedence.
pub(super) fn rank_together(
    points: impl Iterator<Item = (u32, Precedence)>,
    seed: u64,
) -> Vec<u32> {
    let contender = |((stratum, precedence), row): ((u32, _), _)| Contender {
        stratum: stratum.into(),
        precedence,
        row,
    };
    let mut contenders: Vec<_> = points.zip(0..).map(contender).collect();
    contenders.sort_unstable();
    let mut ranks = vec![0; contenders.len()];
    rank_strata(&contenders, (0, seed), |place, rank| ranks[place as usize] = rank);
    ranks
}

fn rank_strata(sorted: &[Contender], (level, number): (u32, u64), mut found: impl FnMut(u64, u32)) {
    let seed = scramble(scramble(number) ^ u64::from(level + 1));
    for stratum in sorted.chunk_by(|a, b| a.stratum == b.stratum) {
        // Without an offset every stratum's best would rank 0, and small strata would crowd the
        // outer zooms. With it, a stratum of one point has a uniformly random rank.
        let offset = scramble(stratum[0].stratum ^ seed) >> 32;
        for (contender, order) in stratum.iter().zip(0u64..) {
            found(contender.row, ((order << 32 | offset) / stratum.len() as u64) as u32);
        }
    }
}
