//! Thins a build's partitions, exchanging the strata and contests that cross their borders.

use rayon::prelude::*;

use crate::grid::Zoom;
use crate::table::{Partitions, Recipient, Scratch, Table};
use crate::thinning::{
    self, Budget, CrossPartitionPoint, FittedThinning, Thinning, UndecidedChampions,
};
use crate::work::Halt;

/// Gives every partition its ranks and minimum zooms, for the zooms from `bottom` to `top`.
pub fn thin(
    partitions: &mut Partitions,
    method: Thinning,
    bottom: Zoom,
    top: Zoom,
    scratch: &Scratch,
) -> Result<FittedThinning, Halt> {
    rank(partitions, scratch)?;
    let below_top: Vec<Zoom> = Zoom::MIN.through(top).filter(|&zoom| zoom < top).collect();
    let plan = match method {
        Thinning::Budget { tile_points } => {
            return to_budget(partitions, tile_points, bottom, &below_top, scratch)
                .map(FittedThinning::Budget);
        }
        Thinning::Rate { keep_rate } => FittedThinning::Rate { keep_rate },
        Thinning::None => FittedThinning::None,
    };
    let threshold = |zoom: &Zoom| thinning::rank_limit(method.share(top.get() - zoom.get()));
    let thresholds: Vec<u64> = below_top.iter().map(threshold).collect();
    let assign =
        |table: &mut Table| Ok(thinning::assign_by_rank(table, &thresholds, bottom, scratch)?);
    partitions.update("thin/zooms", assign, |()| ()).map(|()| plan)
}

/// Ranks every point. A stratum that spans partitions is sent to one of them, which sends the ranks back.
fn rank(partitions: &mut Partitions, scratch: &Scratch) -> Result<(), Halt> {
    const CONTENDERS: &str = "contenders";
    const RANKS: &str = "ranks";
    let messenger = partitions.messenger();
    let rank_own = |table: &mut Table| {
        let address = |point: CrossPartitionPoint| {
            (messenger.find(Recipient::ByHash(point.stratum_hash())), point)
        };
        let (ranks, shared) = thinning::rank(table, scratch)?;
        table.ranks = ranks;
        messenger.send(CONTENDERS, shared.into_iter().map(address))
    };
    partitions.update("thin/rank", rank_own, |()| ())?;
    partitions.answer("thin/rank shared strata", || {
        let address = |(row, rank)| (messenger.find(Recipient::HolderOf { row }), (row, rank));
        let ranks = thinning::rank_shared(messenger.receive(CONTENDERS)?);
        messenger.send(RANKS, ranks.into_iter().map(address))
    })?;
    let take_ranks = |table: &mut Table| {
        let first_row = table.row_number(0);
        for (row, rank) in messenger.receive::<(u64, u32)>(RANKS)? {
            table.ranks[(row - first_row) as usize] = rank;
        }
        Ok(())
    };
    partitions.update("thin/take ranks", take_ranks, |()| ())
}

fn to_budget(
    partitions: &mut Partitions,
    tile_points: u32,
    bottom: Zoom,
    below_top: &[Zoom],
    scratch: &Scratch,
) -> Result<Budget, Halt> {
    let mut budget = Budget::new(tile_points, partitions.any());
    budget.thresholds = partitions.reduce(
        "thin/budget",
        |table| {
            let at_zoom = |&zoom| thinning::crowding(&table.keys, &table.ranks, &budget, zoom);
            below_top.par_iter().map(at_zoom).collect()
        },
        |by_zoom: Vec<_>| by_zoom.into_iter().map(thinning::ThresholdBounds::threshold).collect(),
    )?;
    let is_thinned = |zoom: &Zoom| {
        *zoom >= bottom && budget.thresholds[zoom.index()] < thinning::rank_limit(1.0)
    };
    let thinned: Vec<Zoom> = below_top.iter().copied().filter(is_thinned).collect();

    let assign = |table: &mut Table| {
        thinning::assign_by_rank(table, &budget.thresholds, bottom, scratch)?;
        Ok(thinning::promote_champions(table, &budget, &thinned))
    };
    let decide = |by_zoom: Vec<UndecidedChampions>| {
        let mut champions = Vec::new();
        for (mut contests, zoom) in by_zoom.into_iter().zip(&thinned) {
            contests.decide(&[], &mut |row| champions.push((row, zoom.get())));
        }
        champions
    };
    let on_borders = partitions.update("thin/zooms", assign, decide)?;
    let promote = |table: &mut Table| {
        for &(row, zoom) in &on_borders {
            for index in table.indices(row..row + 1) {
                table.min_zooms[index] = zoom.min(table.min_zooms[index]);
            }
        }
        Ok(())
    };
    partitions.update("thin/take champions", promote, |()| ())?;
    Ok(budget)
}
