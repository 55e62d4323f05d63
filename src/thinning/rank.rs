//! A point's rank: its percentile by priority within its stratum (its category and region), from 0 to 2³².
//! The most important point is nearest to 0.

use std::io;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::precedence::{Precedence, scramble};
use crate::table::{Array, Labels, QuadCell, Scratch, Table};

/// A point is ranked against others of its region, so that every place keeps its best. With no region column,
/// regions are the quadtree leaves that hold at most this many points.
const LEAF_POINTS: u64 = 2000;

/// The rank that `share` of all ranks are under.
pub fn rank_limit(share: f64) -> u64 {
    (share * (1u64 << 32) as f64) as u64
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
struct Contender {
    stratum: u64,
    precedence: Precedence,
    row: u64,
}

/// A quadtree cell's level and number.
type Leaf = (u32, u64);

/// A point of a leaf that spans partitions. With a region column the whole map is one leaf.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct CrossPartitionPoint {
    leaf: Leaf,
    contender: Contender,
}

impl CrossPartitionPoint {
    /// A hash that is the same for all the points that must be ranked together.
    pub fn stratum_hash(&self) -> u64 {
        scramble(self.contender.stratum ^ scramble(self.leaf.1))
    }
}

/// The ranks of the table's points, and the points that must be ranked with those of other partitions.
/// A whole table has none of the latter.
pub fn rank(
    table: &Table,
    scratch: &Scratch,
) -> io::Result<(Array<u32>, Vec<CrossPartitionPoint>)> {
    let mut ranks = scratch.zeroed(table.len())?;
    if table.len() == 0 {
        return Ok((ranks, Vec::new()));
    }
    let shared = rank_cell(table, &table.root(), &mut ranks, scratch)?;
    Ok((ranks, shared))
}

/// Ranks points that were shared between partitions, as row numbers and ranks. Strata must be complete.
pub fn rank_shared(mut points: Vec<CrossPartitionPoint>) -> Vec<(u64, u32)> {
    points.par_sort_unstable();
    let mut ranks = Vec::with_capacity(points.len());
    for same_leaf in points.chunk_by(|a, b| a.leaf == b.leaf) {
        let contenders: Vec<_> = same_leaf.iter().map(|point| point.contender).collect();
        rank_strata(&contenders, same_leaf[0].leaf, |row, rank| ranks.push((row, rank)));
    }
    ranks
}

/// Fills `ranks` for the points of a quadtree cell, and returns those whose leaf spans partitions.
fn rank_cell(
    table: &Table,
    cell: &QuadCell,
    mut ranks: &mut [u32],
    scratch: &Scratch,
) -> io::Result<Vec<CrossPartitionPoint>> {
    if table.region.is_some() || cell.count() <= LEAF_POINTS || cell.level == 32 {
        return rank_leaf(table, cell, ranks, scratch);
    }
    let with_ranks = |child: QuadCell| Some((ranks.split_off_mut(..child.points.len())?, child));
    let children: Vec<_> = table.children(cell).filter_map(with_ranks).collect();
    let each =
        children.into_par_iter().map(|(ranks, cell)| rank_cell(table, &cell, ranks, scratch));
    each.try_reduce(Vec::new, |mut all, more| {
        all.extend(more);
        Ok(all)
    })
}

fn rank_leaf(
    table: &Table,
    cell: &QuadCell,
    ranks: &mut [u32],
    scratch: &Scratch,
) -> io::Result<Vec<CrossPartitionPoint>> {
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
        return Ok(cell
            .points
            .clone()
            .map(|i| CrossPartitionPoint { leaf, contender: contender(i) })
            .collect());
    }
    let mut contenders = scratch.zeroed(cell.points.len())?;
    for (slot, index) in contenders.iter_mut().zip(cell.points.clone()) {
        *slot = contender(index);
    }
    // The standard sort is the faster, and small leaves are already ranked side by side.
    if cell.count() <= LEAF_POINTS {
        contenders.sort_unstable();
    } else {
        contenders.par_sort_unstable();
    }
    rank_strata(&contenders, leaf, |row, rank| ranks[(row - cell.rows.start) as usize] = rank);
    Ok(Vec::new())
}

/// Ranks points as if they were all in one quadtree leaf, given each one's stratum and precedence.
pub fn rank_together(points: impl Iterator<Item = (u32, Precedence)>, seed: u64) -> Vec<u32> {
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

fn rank_strata(sorted: &[Contender], (level, number): Leaf, mut found: impl FnMut(u64, u32)) {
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
