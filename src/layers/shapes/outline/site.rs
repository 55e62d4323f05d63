//! Sites: the boxes that stand for a cluster's members, and a way to find those in an area.

use crate::layers::shapes::ring::{self, Point};

/// The box around a few members that lie close together. The outline never enters a site, so it
/// costs the same however many members a site stands for.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub min: Point,
    pub max: Point,
}

impl Site {
    /// A member lies somewhere in its tile unit, so even one gives a site some area.
    pub fn new(at: Point) -> Self {
        Self { min: at, max: at.map(|n| n + 1) }
    }

    pub fn add(&mut self, at: Point) {
        *self = self.union(Self::new(at));
    }

    pub(super) fn around(points: &[Point]) -> Self {
        let [min, max] = ring::extent(points);
        Self { min, max }
    }

    pub(super) fn corners(&self) -> [Point; 4] {
        [self.min, [self.max[0], self.min[1]], self.max, [self.min[0], self.max[1]]]
    }

    /// Edges included. One test of a sign is faster than four that are hard to predict.
    #[inline]
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        let slack = |i: usize| (self.max[i] - other.min[i]) | (other.max[i] - self.min[i]);
        slack(0) | slack(1) >= 0
    }

    #[inline]
    pub(super) fn distance_squared(&self, to: Point) -> i64 {
        ring::distance_squared([0, 1].map(|i| to[i].max(self.min[i]).min(self.max[i])), to)
    }

    /// The corner that lies furthest to the inner side of the line from `a` to `b`.
    #[inline]
    pub(super) fn innermost(&self, a: Point, b: Point) -> Point {
        let x = if b[1] > a[1] { self.min[0] } else { self.max[0] };
        [x, if b[0] > a[0] { self.max[1] } else { self.min[1] }]
    }

    fn union(self, other: Self) -> Self {
        Self {
            min: [0, 1].map(|i| self.min[i].min(other.min[i])),
            max: [0, 1].map(|i| self.max[i].max(other.max[i])),
        }
    }
}

/// Sites in Morton order lie close to the next few, so the boxes around runs of them make an index
/// that takes no sorting. Most clusters are wrapped in less time than an R-tree takes to load.
pub(super) struct Index<'a>(Vec<(Site, &'a [Site])>);

impl<'a> Index<'a> {
    pub fn new(sites: &'a [Site]) -> Self {
        let runs = sites.chunks((sites.len() / 4).isqrt().max(8));
        Self(runs.map(|run| (run.iter().copied().fold(run[0], Site::union), run)).collect())
    }

    pub fn overlapping(&self, area: Site) -> impl Iterator<Item = &'a Site> {
        let runs = self.0.iter().filter(move |(around, _)| around.overlaps(&area));
        runs.flat_map(|&(_, run)| run).filter(move |site| site.overlaps(&area))
    }
}
