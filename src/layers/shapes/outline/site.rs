//! Sites: the boxes that stand for a cluster's members, and a way to find those in an area.

use serde::{Deserialize, Serialize};

use crate::polygons::ring::{self, Point};

/// The box around a few members that lie close together. The outline never enters a site, so it
/// costs the same however many members a site stands for.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Site {
    pub min: Point,
    pub max: Point,
}

impl Site {
    /// A site for one member. The member lies somewhere in its tile unit, so the site is one unit square.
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

    /// Whether two boxes overlap or touch. One sign test is faster than four unpredictable branches.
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

    pub fn union(self, other: Self) -> Self {
        Self {
            min: [0, 1].map(|i| self.min[i].min(other.min[i])),
            max: [0, 1].map(|i| self.max[i].max(other.max[i])),
        }
    }
}

/// A spatial index of the boxes around runs of sites. Sites in Morton order lie close to the next few, so it
/// needs no sorting. Most clusters are outlined in less time than an R-tree takes to load.
pub(super) struct Index<'a>(Vec<(Site, &'a [Site])>);

impl<'a> Index<'a> {
    pub fn new(sites: &'a [Site]) -> Self {
        let runs = sites.chunks((sites.len() / 4).isqrt().max(8));
        Self(runs.map(|run| (run.iter().copied().fold(run[0], Site::union), run)).collect())
    }

    /// The sites that `wanted` accepts. If it accepts a site, it must also accept any box around that site.
    pub fn select(&self, wanted: impl Fn(&Site) -> bool + Copy) -> impl Iterator<Item = &'a Site> {
        let runs = self.0.iter().filter(move |(around, _)| wanted(around));
        runs.flat_map(|&(_, run)| run).filter(move |site| wanted(site))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn the_index_finds_what_a_scan_does(
            mut points in prop::collection::vec([-40..40i64, -40..40i64], 0..400),
            corners in [[-40..40i64, -40..40i64], [-40..40i64, -40..40i64]],
        ) {
            points.sort_unstable();
            let (sites, area): (Vec<_>, _) = (points.iter().map(|&at| Site::new(at)).collect(), Site::around(&corners));
            points.retain(|at| (0..2).all(|i| (area.min[i] - 1..=area.max[i]).contains(&at[i])));
            prop_assert_eq!(Index::new(&sites).select(|site| site.overlaps(&area)).map(|site| site.min).collect::<Vec<_>>(), points);
        }
    }
}
