//! Keeps as many clusters as can be read. They are tried in order of `merit`, and one is kept if its label
//! finds room and little of it lies under shapes that already overlap.

use serde::{Deserialize, Serialize};

use super::cell::Cell;
use super::cluster::Cluster;
use super::collision_grid::{CollisionGrid, Footprint};
use super::district::Context;
use super::typography;
use crate::grid::{UNITS_PER_PIXEL, Zoom};
use crate::polygons::ring::{self, Point};

/// Clear space around a label, in tile units.
const PADDING: i64 = 5 * UNITS_PER_PIXEL as i64;
/// The share of a shape that may lie where two others already overlap.
const BURIED: f64 = 0.2;
/// The most positions that are tried for a label.
const TRIES: usize = 24;
/// In a cluster of at most this many cells, all cells count as being on the rim.
const SMALL_CELLS: usize = 9;

#[derive(Serialize, Deserialize)]
pub struct Choice {
    /// The cluster's index among the district's clusters.
    pub cluster: usize,
    pub relevance: f64,
    /// Where the label has room: a first choice, which may lie outside the outline, and a second.
    pub label: [Point; 2],
}

pub fn legible(
    context: &Context,
    clusters: &[Cluster],
    relevances: Vec<f64>,
    zoom: Zoom,
) -> Vec<Choice> {
    let mut order = Vec::with_capacity(clusters.len());
    for (place, (cluster, relevance)) in clusters.iter().zip(relevances).enumerate() {
        order.push((merit(context, cluster), place, relevance));
    }
    order.sort_by(|a, b| b.0.total_cmp(&a.0));

    let (mut grid, mut middles, mut ranked) = (CollisionGrid::new(zoom), Vec::new(), Vec::new());
    let (mut under, mut lettered) = (Footprint::default(), Footprint::default());
    let choose = |(_, place, relevance): (f64, usize, f64)| {
        let cluster = &clusters[place];
        middles.clear();
        middles.extend(cluster.cells.iter().map(|cell| cluster.middle(cell, zoom)));
        // Estimate what the cluster's shape will cover: a box a little smaller than a cell, around each cell's mean.
        grid.trace(&middles, [cluster.cell_units(zoom) * 2 / 5; 2], &mut under);
        if grid.buried_share(&under) > BURIED && !context.groups.are_given() {
            return None;
        }
        let size = typography::label_pixels(relevance);
        let name = context.groups.name(cluster.group);
        let text = if name.is_empty() { "000" } else { name };
        let half = [
            typography::width(text, size) / 2 + PADDING,
            size as i64 * i64::from(UNITS_PER_PIXEL) / 2 + PADDING,
        ];
        let mut free = places(cluster, &middles, zoom, &mut ranked).filter(|&at| {
            grid.trace(&[at], half, &mut lettered);
            !grid.is_lettered(&lettered)
        });
        let first = free.next()?;
        let label = [first, free.next().unwrap_or(first)];
        grid.trace(&[first], half, &mut lettered);
        grid.letter(&lettered);
        grid.cover(&under);
        Some(Choice { cluster: place, relevance, label })
    };
    order.into_iter().filter_map(choose).collect()
}

/// How informative a cluster is. This rises with its size, with how far its local share exceeds its group's
/// usual share, and with the share of its group that has names to show.
fn merit(context: &Context, cluster: &Cluster) -> f64 {
    let figures = context.groups.figures[cluster.group as usize];
    cluster.count as f64 * (cluster.local_share / figures.share).sqrt() * (0.1 + figures.named)
}

/// Positions for a label, best first: the centre, if the cluster is small, and then its cells from the centre
/// outward, with those on the rim last.
fn places<'a>(
    cluster: &Cluster,
    middles: &[Point],
    zoom: Zoom,
    ranked: &'a mut Vec<(i64, Point)>,
) -> impl Iterator<Item = Point> + use<'a> {
    let centre =
        [0, 1].map(|axis| middles.iter().map(|at| at[axis]).sum::<i64>() / middles.len() as i64);
    let is_small = middles.len() <= SMALL_CELLS;
    let rank = |(cell, &at): (&Cell, &Point)| {
        let exposed = if is_small { 0 } else { 8 - i64::from(cell.neighbours) };
        (ring::distance(at, centre) as i64 + exposed * cluster.cell_units(zoom), at)
    };
    ranked.clear();
    ranked.extend(cluster.cells.iter().zip(middles).map(rank));
    // Most labels take the first or second position, so the rest are not sorted.
    let best_first = std::iter::from_fn(|| {
        let best = ranked.iter().enumerate().min_by_key(|&(_, place)| place)?.0;
        Some(ranked.swap_remove(best).1)
    });
    is_small.then_some(centre).into_iter().chain(best_first).take(TRIES)
}
