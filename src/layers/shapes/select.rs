//! Keeps as many clusters as can be read. The most telling go first, and one is kept if its label
//! finds room and it does not lie mostly under shapes that already overlap.

use foldhash::{HashMap, HashSet};

use super::cluster::{Cell, Cluster};
use super::{Finder, Point, relevance, typography};
use crate::grid::{EXTENT, UNITS_PER_PIXEL, Zoom};

/// Room is tracked in squares of this many tile units: 16 px.
const SQUARE: i64 = 16 * UNITS_PER_PIXEL as i64;
/// Clear space around a label, in tile units.
const PADDING: i64 = 5 * UNITS_PER_PIXEL as i64;
/// More translucent fills than this on one spot turn to mud.
const DEEPEST: u8 = 2;
/// The share of a shape that may lie where others are already that deep.
const BURIED: f64 = 0.2;
/// How many places a label may try.
const TRIES: usize = 24;

pub struct Choice<'a> {
    pub cluster: &'a Cluster,
    pub relevance: f64,
    /// Where the label has room: a first choice, which may lie outside the outline, and a second.
    pub label: [Point; 2],
}

pub fn legible<'a>(finder: &Finder, clusters: &'a [Cluster], zoom: Zoom) -> Vec<Choice<'a>> {
    let mut order: Vec<_> = clusters
        .iter()
        .zip(relevance::of(finder, clusters))
        .map(|(cluster, relevance)| (merit(finder, cluster), cluster, relevance))
        .collect();
    order.sort_by(|a, b| b.0.total_cmp(&a.0));

    let mut page = Page {
        across: i64::from(EXTENT) * i64::from(zoom.tiles_across()) / SQUARE,
        ..Page::default()
    };
    let choose = |(_, cluster, relevance): (f64, &'a Cluster, f64)| {
        let under = page.under(cluster, zoom);
        let buried =
            under.iter().filter(|&square| page.depth.get(square) >= Some(&DEEPEST)).count();
        if buried as f64 > BURIED * under.len() as f64 && !finder.groups.are_given() {
            return None;
        }
        let size = typography::label_pixels(relevance);
        let text = Some(finder.groups.name(cluster.group))
            .filter(|name| !name.is_empty())
            .unwrap_or("000");
        let half = [
            typography::width(text, size) / 2 + PADDING,
            size as i64 * i64::from(UNITS_PER_PIXEL) / 2 + PADDING,
        ];
        let is_free =
            |&at: &Point| page.around(at, half).all(|square| !page.lettered.contains(&square));
        let mut free = places(cluster, zoom).into_iter().filter(is_free);
        let first = free.next()?;
        let label = [first, free.next().unwrap_or(first)];
        page.lettered.extend(page.around(first, half));
        for square in under {
            page.cover(square);
        }
        Some(Choice { cluster, relevance, label })
    };
    order.into_iter().filter_map(choose).collect()
}

/// A cluster tells more the larger it is, the more it stands out from its category's usual share,
/// and the more of its category have names to show.
fn merit(finder: &Finder, cluster: &Cluster) -> f64 {
    let figures = finder.groups.figures[cluster.group as usize];
    cluster.count as f64 * (cluster.local_share() / figures.share).sqrt() * (0.1 + figures.named)
}

/// Where a label could stand, best first: the middle of the members, then their cells, from the
/// middle outward with those on the rim last.
fn places(cluster: &Cluster, zoom: Zoom) -> Vec<Point> {
    let middles = || cluster.cells.iter().map(|cell| cluster.middle(cell, zoom));
    let mean = |axis: usize| middles().map(|at| at[axis]).sum::<i64>() / cluster.cells.len() as i64;
    let (centre, side) = ([mean(0), mean(1)], cluster.cell_units(zoom));
    let occupied: HashSet<_> = cluster.cells.iter().map(|cell| cell.at).collect();
    let rank = |cell: &Cell| {
        let at = cluster.middle(cell, zoom);
        let exposed = (0..9)
            .filter(|i| !occupied.contains(&[cell.at[0] + i % 3 - 1, cell.at[1] + i / 3 - 1]));
        (super::ring::distance(at, centre) as i64 + exposed.count() as i64 * side, at)
    };
    let mut ranked: Vec<_> = cluster.cells.iter().map(rank).collect();
    ranked.sort_unstable();
    let small = cluster.cells.len() <= 9;
    small
        .then_some(centre)
        .into_iter()
        .chain(ranked.into_iter().map(|(_, at)| at))
        .take(TRIES)
        .collect()
}

#[derive(Default)]
struct Page {
    /// Squares around the world.
    across: i64,
    /// How many kept shapes cover each square.
    depth: HashMap<Point, u8>,
    lettered: HashSet<Point>,
}

impl Page {
    fn cover(&mut self, square: Point) {
        let depth = self.depth.entry(square).or_default();
        *depth = depth.saturating_add(1);
    }

    /// The squares that a box touches.
    fn squares(across: i64, min: Point, max: Point) -> impl Iterator<Item = Point> {
        let span = |axis: usize| min[axis].div_euclid(SQUARE)..=max[axis].div_euclid(SQUARE);
        let columns = span(0);
        span(1).flat_map(move |y| columns.clone().map(move |x| [x & (across - 1), y]))
    }

    fn around(&self, [x, y]: Point, half: Point) -> impl Iterator<Item = Point> + use<> {
        Self::squares(self.across, [x - half[0], y - half[1]], [x + half[0], y + half[1]])
    }

    /// The squares that a cluster's shape will cover, roughly.
    fn under(&self, cluster: &Cluster, zoom: Zoom) -> Vec<Point> {
        let (across, reach) = (self.across, cluster.cell_units(zoom) * 2 / 5);
        let middles = cluster.cells.iter().map(move |cell| cluster.middle(cell, zoom));
        let mut squares: Vec<_> = middles
            .flat_map(|at| Self::squares(across, at.map(|n| n - reach), at.map(|n| n + reach)))
            .collect();
        squares.sort_unstable();
        squares.dedup();
        squares
    }
}
