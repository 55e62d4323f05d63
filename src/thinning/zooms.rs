//! Applies the rules of thinning to a table that is in memory.

use std::io;
use std::ops::Range;

use rayon::prelude::*;

use super::budget::Budget;
use super::champions::{Champions, UndecidedChampions};
use super::method::Thinning;
use super::precedence::Precedence;
use super::rank::rank_limit;
use super::threshold::{Threshold, ThresholdBounds};
use crate::grid::{Key, Zoom};
use crate::summary::Summary;
use crate::table::{Scratch, Table};

/// One thread finds the champions of this many points at every zoom, while they are in its cache.
const JOB_POINTS: usize = 1 << 16;

pub fn crowding(keys: &[Key], ranks: &[u32], budget: &Budget, zoom: Zoom) -> ThresholdBounds {
    let mut threshold = Threshold::new(budget, zoom);
    threshold.add(keys, ranks);
    threshold.finish()
}

/// Gives each point the first zoom, from `bottom` on, whose threshold its rank is under. The
/// `thresholds` rise from zoom 0 to the zoom before the top, where everything shows.
pub fn assign_by_rank(
    table: &mut Table,
    thresholds: &[u64],
    bottom: Zoom,
    scratch: &Scratch,
) -> io::Result<()> {
    table.min_zooms = scratch.zeroed(table.len())?;
    table.min_zooms.par_iter_mut().zip(&table.ranks[..]).for_each(|(zoom, &rank)| {
        let first = thresholds.partition_point(|&threshold| u64::from(rank) >= threshold);
        *zoom = bottom.get().max(first as u8);
    });
    Ok(())
}

/// Lowers each champion's minimum zoom. Returns, for each of `zooms`, the undecided cells and tiles at the
/// table's two ends, which other partitions may have points in.
pub fn promote_champions(
    table: &mut Table,
    budget: &Budget,
    zooms: &[Zoom],
) -> Vec<UndecidedChampions> {
    let mut min_zooms = std::mem::take(&mut table.min_zooms);
    let promote = |own: &mut [u8], first: usize, zoom: Zoom, row: u64| {
        let min_zoom = &mut own[(row - table.row_number(first)) as usize];
        *min_zoom = zoom.get().min(*min_zoom);
    };
    let of_job = |(job, own): (usize, &mut [u8])| {
        let points = job * JOB_POINTS..job * JOB_POINTS + own.len();
        let at_zoom = |&zoom: &Zoom| {
            let show = &mut |row| promote(own, points.start, zoom, row);
            champions(table, points.clone(), budget, zoom, show)
        };
        zooms.iter().map(at_zoom).collect::<Vec<_>>()
    };
    let jobs = min_zooms.par_chunks_mut(JOB_POINTS).enumerate().map(of_job);
    let mut open = jobs.reduce(Vec::new, |mut all, more| {
        all.merge(more);
        all
    });
    let ends: Vec<_> = table.keys.first().into_iter().chain(table.keys.last()).copied().collect();
    for (contests, &zoom) in open.iter_mut().zip(zooms) {
        contests.decide(&ends, &mut |row| promote(&mut min_zooms, 0, zoom, row));
    }
    table.min_zooms = min_zooms;
    open
}

/// Calls `show` with the row number of each point that shows at `zoom`, which is below `top`. A point may
/// come more than once. The table must be whole, not a partition.
pub fn each_shown(
    table: &Table,
    ranks: &[u32],
    method: Thinning,
    zoom: Zoom,
    top: Zoom,
    mut show: impl FnMut(u64),
) {
    let threshold = if let Thinning::Budget { tile_points } = method {
        let budget = Budget::new(tile_points, table);
        champions(table, 0..table.len(), &budget, zoom, &mut show).decide(&[], &mut show);
        crowding(&table.keys, ranks, &budget, zoom).threshold()
    } else {
        rank_limit(method.share(top.get() - zoom.get()))
    };
    let admitted = (0..).zip(ranks).filter(|&(_, &rank)| u64::from(rank) < threshold);
    admitted.for_each(|(row, _)| show(row));
}

fn champions(
    table: &Table,
    points: Range<usize>,
    budget: &Budget,
    zoom: Zoom,
    show: &mut impl FnMut(u64),
) -> UndecidedChampions {
    let labels = table.category.as_ref();
    let precedence = Precedence::in_table(table);
    let contender =
        |index| (precedence(points.start + index), table.row_number(points.start + index));
    let mut champions = Champions::new(budget, zoom, labels.map_or(0, |labels| labels.names.len()));
    let categories = labels.map(|labels| &labels.codes[points.clone()]);
    champions.add(&table.keys[points.clone()], categories, contender, show);
    champions.finish()
}
