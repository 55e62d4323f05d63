//! A concave hull by "vacuum packing": from the convex hull, push each long edge inward until it catches the
//! point nearest its middle.
//!
//! The method of Polisciuc et al. stops there. Here a push is also refused if it would leave a member outside
//! or make the outline touch itself.

use std::collections::BinaryHeap;

use foldhash::HashSet;

use super::site::{Index, Site};
use crate::polygons::ring::{self, Point, distance_squared, turn};

/// How many points an edge tries to catch before it is left as it is.
const TRIES: usize = 6;
/// The first radius, in tile units, of the search for sites around an edge's middle. It usually suffices.
const FIRST_RING: i64 = 768;

/// Pushes inward the edges of `hull` that are longer than `longest`, and any such edges that result.
pub fn pack(hull: &[Point], sites: &[Site], longest: i64) -> Vec<Point> {
    let slack = |[a, b]: [Point; 2], start: usize| {
        Some((distance_squared(a, b), start)).filter(|edge| edge.0 > longest * longest)
    };
    let mut queue: BinaryHeap<_> =
        ring::edges(hull).zip(0..).filter_map(|(edge, i)| slack(edge, i)).collect();
    if queue.is_empty() {
        return hull.to_vec();
    }
    let mut bag = HullBuilder {
        index: Index::new(sites),
        in_reach: Vec::with_capacity(32),
        swept: Vec::with_capacity(16),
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

struct HullBuilder<'a> {
    index: Index<'a>,
    /// The outline's edges, as a list linked by `next`.
    edges: Vec<[Point; 2]>,
    next: Vec<usize>,
    caught: HashSet<Point>,
    /// The sites that the edge being pushed may catch, with their squared distances from its middle.
    in_reach: Vec<(i64, &'a Site)>,
    /// The sites that overlap the triangle swept by the edge being pushed.
    swept: Vec<&'a Site>,
}

impl HullBuilder<'_> {
    fn catch(&mut self, a: Point, b: Point) -> Option<Point> {
        let middle = [0, 1].map(|axis| i64::midpoint(a[axis], b[axis]));
        let reach = distance_squared(a, b) / 2;
        // The sites between these squared distances are gathered, in rings that widen.
        let (mut inner, mut outer) = (-1, reach.min(FIRST_RING * FIRST_RING));
        self.in_reach.clear();
        let mut tries = 0;
        while tries < TRIES {
            while self.in_reach.is_empty() && inner < reach {
                let is_near = |site: &Site| {
                    site.distance_squared(middle) <= outer && turn(a, b, site.innermost(a, b)) > 0
                };
                let near =
                    self.index.select(is_near).map(|site| (site.distance_squared(middle), site));
                near.filter(|near| near.0 > inner).for_each(|near| self.in_reach.push(near));
                (inner, outer) = (outer, reach.min(2 * outer));
            }
            let nearest = self.in_reach.iter().enumerate().min_by_key(|(_, near)| near.0)?.0;
            let corners = self.in_reach.swap_remove(nearest).1.corners().into_iter();
            let free = corners.filter(|&at| turn(a, b, at) > 0 && !self.caught.contains(&at));
            let Some(aim) = free.min_by_key(|&at| distance_squared(at, middle)) else { continue };
            if let Some(stop) = self.push(a, b, aim) {
                return Some(stop);
            }
            tries += 1;
        }
        None
    }

    /// The point that stops the edge on its way to `aim`, if the edge may move there.
    fn push(&mut self, a: Point, b: Point, aim: Point) -> Option<Point> {
        let (sides, area) = ([[a, b], [b, aim], [aim, a]], Site::around(&[a, b, aim]));
        let meets = |site: &Site| {
            site.overlaps(&area)
                && sides.iter().all(|&[p, q]| turn(p, q, site.innermost(p, q)) >= 0)
        };
        self.swept.clear();
        self.index.select(meets).for_each(|site| self.swept.push(site));
        // The edge stops at the nearest swept corner, so that no other corner is left outside.
        let is_swept = |at: Point| sides.iter().all(|&[p, q]| turn(p, q, at) >= 0);
        let corners = self.swept.iter().flat_map(|site| site.corners());
        let stop = (corners.filter(|&at| at != a && at != b && is_swept(at)))
            .min_by_key(|&at| (turn(a, b, at), at))
            .filter(|at| !self.caught.contains(at))?;

        let cuts = |site: &&Site| {
            let [nw, ne, se, sw] = site.corners();
            let crosses =
                |end| ring::cross([end, stop], [nw, se]) || ring::cross([end, stop], [ne, sw]);
            crosses(a) || crosses(b)
        };
        let touches = |&edge: &[Point; 2]| {
            let meets = |end| !edge.contains(&end) && ring::meet([end, stop], edge);
            Site::around(&edge).overlaps(&area) && (meets(a) || meets(b))
        };
        (!self.swept.iter().any(cuts) && !self.edges.iter().any(touches)).then_some(stop)
    }
}
