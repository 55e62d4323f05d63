//! The vacuum pack: from the convex hull, push each long edge inward until it catches the point
//! nearest its middle.
//!
//! The paper stops there. Here a push is also refused if it would leave a member outside or make
//! the outline touch itself.

use std::collections::BinaryHeap;

use foldhash::HashSet;
use rstar::{AABB, PointDistance, RTree, SelectionFunction};

use super::Site;
use crate::layers::shapes::ring::{self, Point, distance_squared, turn};

/// How many points an edge tries to catch before it is left as it is.
const TRIES: usize = 6;
/// Most clusters have no more sites than this, and are scanned in less time than a tree takes to build.
const FEW_SITES: usize = 150;

/// Pushes the edges of `hull` that are longer than `longest`, and the edges that this makes.
pub fn pack(hull: &[Point], sites: &[Site], longest: i64) -> Vec<Point> {
    let slack = |[a, b]: [Point; 2], start: usize| {
        Some((distance_squared(a, b), start)).filter(|edge| edge.0 > longest * longest)
    };
    let mut queue: BinaryHeap<_> =
        ring::edges(hull).zip(0..).filter_map(|(edge, i)| slack(edge, i)).collect();
    if queue.is_empty() {
        return hull.to_vec();
    }
    let mut bag = Bag {
        sites,
        tree: (sites.len() > FEW_SITES).then(|| RTree::bulk_load(sites.to_vec())),
        edges: ring::edges(hull).collect(),
        next: (1..hull.len()).chain([0]).collect(),
        caught: hull.iter().copied().collect(),
    };
    while let Some((_, first)) = queue.pop() {
        let [a, b] = bag.edges[first];
        let Some(caught) = bag.catch(a, b) else { continue };
        let second = bag.edges.len();
        bag.edges[first] = [a, caught];
        bag.edges.push([caught, b]);
        let after = std::mem::replace(&mut bag.next[first], second);
        bag.next.push(after);
        bag.caught.insert(caught);
        queue.extend([first, second].into_iter().filter_map(|i| slack(bag.edges[i], i)));
    }
    std::iter::successors(Some(0), |&i| Some(bag.next[i]).filter(|&next| next != 0))
        .map(|i| bag.edges[i][0])
        .collect()
}

struct Bag<'a> {
    sites: &'a [Site],
    tree: Option<RTree<Site>>,
    /// The outline as a linked list.
    edges: Vec<[Point; 2]>,
    next: Vec<usize>,
    caught: HashSet<Point>,
}

impl Bag<'_> {
    fn catch(&self, a: Point, b: Point) -> Option<Point> {
        let middle = [0, 1].map(|axis| i64::midpoint(a[axis], b[axis]));
        let in_reach = |&(_, distance): &(&Site, i64)| distance * 2 <= distance_squared(a, b);
        let corner = |(site, _): (&Site, i64)| {
            let free = site
                .corners()
                .into_iter()
                .filter(|&at| turn(a, b, at) > 0 && !self.caught.contains(&at));
            free.min_by_key(|&at| distance_squared(at, middle))
        };
        let try_each = |nearest_first: &mut dyn Iterator<Item = (&Site, i64)>| {
            nearest_first.filter_map(corner).take(TRIES).find_map(|aim| self.push(a, b, aim))
        };
        if let Some(tree) = &self.tree {
            return try_each(
                &mut tree.nearest_neighbor_iter_with_distance_2(middle).take_while(in_reach),
            );
        }
        let mut near: Vec<_> = self
            .sites
            .iter()
            .map(|site| (site, site.distance_2(&middle)))
            .filter(in_reach)
            .collect();
        try_each(&mut std::iter::from_fn(|| {
            Some(near.swap_remove((0..near.len()).min_by_key(|&i| near[i].1)?))
        }))
    }

    /// The point that stops the edge on its way to `aim`, if the edge may move there.
    fn push(&self, a: Point, b: Point, aim: Point) -> Option<Point> {
        let swept = Triangle([a, b, aim]);
        let near: Vec<&Site> = match &self.tree {
            Some(tree) => tree.locate_with_selection_function(swept).collect(),
            None => self.sites.iter().filter(|site| swept.should_unpack_leaf(site)).collect(),
        };
        // No corner can lie between the edge and the one that is closest to it.
        let in_the_way = near
            .iter()
            .flat_map(|site| site.corners())
            .filter(|&at| at != a && at != b && swept.holds(at));
        let stop = in_the_way
            .min_by_key(|&at| (turn(a, b, at), at))
            .filter(|at| !self.caught.contains(at))?;

        let is_clear = |end: Point| {
            let cuts = |site: &&Site| {
                let [nw, ne, se, sw] = site.corners();
                ring::cross([end, stop], [nw, se]) || ring::cross([end, stop], [ne, sw])
            };
            let mut others = self.edges.iter().filter(|edge| !edge.contains(&end));
            !near.iter().any(cuts) && !others.any(|&edge| ring::meet([end, stop], edge))
        };
        (is_clear(a) && is_clear(b)).then_some(stop)
    }
}

/// With positive area.
#[derive(Clone, Copy)]
struct Triangle([Point; 3]);

impl Triangle {
    /// Edges included.
    fn holds(&self, at: Point) -> bool {
        let [a, b, c] = self.0;
        turn(a, b, at) >= 0 && turn(b, c, at) >= 0 && turn(c, a, at) >= 0
    }
}

impl SelectionFunction<Site> for Triangle {
    fn should_unpack_parent(&self, envelope: &AABB<Point>) -> bool {
        self.should_unpack_leaf(&Site { min: envelope.lower(), max: envelope.upper() })
    }

    fn should_unpack_leaf(&self, site: &Site) -> bool {
        let [a, b, c] = self.0;
        let overlaps = |i: usize| {
            site.min[i] <= a[i].max(b[i]).max(c[i]) && site.max[i] >= a[i].min(b[i]).min(c[i])
        };
        let reaches = |from, to| site.corners().iter().any(|&at| turn(from, to, at) >= 0);
        overlaps(0) && overlaps(1) && reaches(a, b) && reaches(b, c) && reaches(c, a)
    }
}
