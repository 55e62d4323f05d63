//! The vacuum pack: from the convex hull, push each long edge inward until it catches the point
//! nearest its middle.
//!
//! The paper stops there. Here a push is also refused if it would leave a member outside or make
//! the outline touch itself.

use std::collections::BinaryHeap;

use foldhash::HashSet;
use rstar::{AABB, Envelope, RTree, SelectionFunction};

use super::Site;
use crate::layers::shapes::ring::{self, Point, distance_squared, turn};

/// How many points an edge tries to catch before it is left as it is.
const TRIES: usize = 6;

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
        sites: RTree::bulk_load(sites.to_vec()),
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

struct Bag {
    sites: RTree<Site>,
    /// The outline as a linked list.
    edges: Vec<[Point; 2]>,
    next: Vec<usize>,
    caught: HashSet<Point>,
}

impl Bag {
    fn catch(&self, a: Point, b: Point) -> Option<Point> {
        let middle = [0, 1].map(|axis| i64::midpoint(a[axis], b[axis]));
        let in_reach = self
            .sites
            .nearest_neighbor_iter_with_distance_2(middle)
            .take_while(|site| site.1 * 2 <= distance_squared(a, b));
        let nearest_corners = in_reach.filter_map(|(site, _)| {
            let free = site
                .corners()
                .into_iter()
                .filter(|&at| turn(a, b, at) > 0 && !self.caught.contains(&at));
            free.min_by_key(|&at| distance_squared(at, middle))
        });
        nearest_corners.take(TRIES).find_map(|aim| self.push(a, b, aim))
    }

    /// The point that stops the edge on its way to `aim`, if the edge may move there.
    fn push(&self, a: Point, b: Point, aim: Point) -> Option<Point> {
        let swept = Triangle([a, b, aim]);
        let near: Vec<&Site> = self.sites.locate_with_selection_function(swept).collect();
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
        ring::edges(&self.0).all(|[a, b]| turn(a, b, at) >= 0)
    }
}

impl SelectionFunction<Site> for Triangle {
    fn should_unpack_parent(&self, envelope: &AABB<Point>) -> bool {
        let corners = Site { min: envelope.lower(), max: envelope.upper() }.corners();
        envelope.intersects(&AABB::from_points(&self.0))
            && ring::edges(&self.0).all(|[a, b]| corners.iter().any(|&at| turn(a, b, at) >= 0))
    }

    fn should_unpack_leaf(&self, site: &Site) -> bool {
        self.should_unpack_parent(&AABB::from_corners(site.min, site.max))
    }
}
