//! A point's rank: its percentile by priority within its stratum, category × region, in 2³²ths.
//! The most important is nearest to 0.

use std::collections::BTreeMap;
use std::io;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::precedence::{Precedence, scramble};
use crate::summary::{Bag, Summary};
use crate::table::{Addressee, Labels, Partitions, QuadCell, Scratch, Table};
use crate::work::Halt;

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

/// A quadtree cell's level and number.
type Leaf = (u32, u64);

/// The points of the leaves that span partitions. With a region column the whole map is one leaf.
type Shared = BTreeMap<Leaf, Bag<Contender>>;

/// Gives every partition its ranks. Each stratum of a shared leaf is sent to one partition, which
/// sends the ranks back.
pub fn rank(partitions: &mut Partitions, scratch: &Scratch) -> Result<(), Halt> {
    const CONTENDERS: &str = "contenders";
    const RANKS: &str = "ranks";
    let mail = partitions.mail();
    partitions.update("thin/rank", |table| {
        let mut ranks = scratch.zeroed(table.len())?;
        let shared = rank_cell(table, &table.root(), &mut ranks, scratch)?;
        table.ranks = ranks;
        let addressed = |(leaf, contenders): (Leaf, Bag<Contender>)| {
            let judge = move |each: &Contender| {
                Addressee::ByHash(scramble(each.stratum ^ scramble(leaf.1)))
            };
            let (contenders, mail) = (contenders.sorted_by_key(|_| 0), &mail);
            contenders.into_iter().map(move |each| (mail.find(judge(&each)), (leaf, each)))
        };
        mail.send(CONTENDERS, shared.into_iter().flat_map(addressed))
    })?;
    partitions.answer("thin/rank shared strata", || {
        let mut all: Vec<(Leaf, Contender)> = mail.receive(CONTENDERS)?;
        all.par_sort_unstable();
        let mut settled = Vec::with_capacity(all.len());
        for same in all.chunk_by(|a, b| (a.0, a.1.stratum) == (b.0, b.1.stratum)) {
            let stratum: Vec<_> = same.iter().map(|&(_, contender)| contender).collect();
            rank_strata(&stratum, same[0].0, |row, rank| settled.push((row, rank)));
        }
        let holder = |row| mail.find(Addressee::HolderOf { row });
        mail.send(RANKS, settled.into_iter().map(|(row, rank)| (holder(row), (row, rank))))
    })?;
    partitions.update("thin/take ranks", |table| {
        let first = table.row_number(0);
        for (row, rank) in mail.receive::<(u64, u32)>(RANKS)? {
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
