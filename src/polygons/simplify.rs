//! Simplifies rings so that neighbours leave no gap.
//!
//! Rings are cut into arcs at the junctions where neighbours part, as in TopoJSON. Each arc keeps
//! the tree of Douglas and Peucker's splits, which is the same from either end. One descent of that
//! tree both simplifies an arc and passes over what is far from a tile.

use std::hash::BuildHasher;

use rayon::prelude::*;

use super::ring::Point;

/// Below this depth of the tree an arc is split at its middle vertex, or a spiral would take quadratic time.
const FAIR_DEPTH: u32 = 48;

/// The vertices that do not have the same two neighbours in every ring, sorted for binary search.
pub struct Junctions(Vec<Point>);

impl Junctions {
    pub fn of<'a>(rings: impl Iterator<Item = &'a Vec<Point>>) -> Self {
        let (hasher, mut visits) = (foldhash::quality::FixedState::default(), Vec::new());
        for ring in rings {
            visits.extend((0..ring.len()).map(|i| {
                let [a, b] = [i + ring.len() - 1, i + 1].map(|j| ring[j % ring.len()]);
                (ring[i], hasher.hash_one([a.min(b), a.max(b)]))
            }));
        }
        visits.par_sort_unstable();
        let places = visits.chunk_by(|a, b| a.0 == b.0);
        let junctions = places.filter(|same| same[0].1 != same[same.len() - 1].1);
        Self(junctions.map(|same| same[0].0).collect())
    }
}

/// One ring, cut into arcs at its junctions and ready to be simplified to any tolerance.
pub struct Arcs {
    /// The ring, which starts and ends with the same junction.
    vertices: Vec<Point>,
    /// The index in `vertices` of the last vertex of each arc.
    ends: Vec<u32>,
    /// Each arc's tree of splits, in preorder. The tree of the arc that starts at vertex `i` starts at `i`.
    splits: Vec<Split>,
}

#[derive(Clone, Copy, Default)]
struct Split {
    at: u32,
    /// The greatest distance from a vertex of the section being split to that section's chord.
    deviation: u32,
}

impl Arcs {
    /// `ring` has at least one vertex.
    pub fn new(mut ring: Vec<Point>, junctions: &Junctions) -> Self {
        let is_junction = |at: &Point| junctions.0.binary_search(at).is_ok();
        // An island and the hole that it fills have no junction, and both start from their least vertex.
        let first = ring.iter().position(is_junction).or((0..ring.len()).min_by_key(|&i| ring[i]));
        ring.rotate_left(first.unwrap_or(0));
        ring.push(ring[0]);
        let last = ring.len() - 1;
        let ends: Vec<u32> =
            (1..=last).filter(|&i| i == last || is_junction(&ring[i])).map(|i| i as u32).collect();
        let mut arcs =
            Self { splits: vec![Split::default(); last], vertices: ring, ends: Vec::new() };
        for (&from, &to) in std::iter::once(&0).chain(&ends).zip(&ends) {
            arcs.split(from as usize, [from as usize, to as usize], 0);
        }
        Self { ends, ..arcs }
    }

    /// The ring in full. Its last vertex repeats its first.
    pub fn vertices(&self) -> Vec<Point> {
        self.vertices.clone()
    }

    fn split(&mut self, node: usize, [from, to]: [usize; 2], depth: u32) {
        if to - from < 2 {
            return;
        }
        let vertices = &self.vertices;
        let chord = [vertices[from].min(vertices[to]), vertices[from].max(vertices[to])];
        let distances =
            (from + 1..to).map(|i| (distance(chord, vertices[i]).ceil() as u32, vertices[i], i));
        let (deviation, _, farthest) = distances.max().unwrap_or_default();
        let [low, high] = [from.midpoint(to), (from + to).div_ceil(2)];
        let middle = if vertices[low] < vertices[high] { low } else { high };
        let at = if depth < FAIR_DEPTH { farthest } else { middle };
        self.splits[node] = Split { at: at as u32, deviation };
        self.split(node + 1, [from, at], depth + 1);
        self.split(node + at - from, [at, to], depth + 1);
    }

    /// The ring simplified to within `tolerance` inside `window`, which is given by its least and greatest
    /// corners. Outside, the ring may take any shortcut that keeps out of the window.
    pub fn simplified(&self, tolerance: u32, window: [Point; 2]) -> Vec<Point> {
        let mut ring = Vec::new();
        for (&from, &to) in std::iter::once(&0).chain(&self.ends).zip(&self.ends) {
            let arc = [from as usize, to as usize];
            self.descend(from as usize, arc, (tolerance, &window), &mut ring);
        }
        ring
    }

    fn descend(
        &self,
        node: usize,
        [from, to]: [usize; 2],
        view: (u32, &[Point; 2]),
        ring: &mut Vec<Point>,
    ) {
        let ((tolerance, [min, max]), [a, b]) = (view, [self.vertices[from], self.vertices[to]]);
        let Split { at, deviation } =
            if to - from < 2 { Split::default() } else { self.splits[node] };
        let reach = i64::from(deviation);
        let misses = |i: usize| a[i].max(b[i]) + reach < min[i] || a[i].min(b[i]) - reach > max[i];
        if deviation <= tolerance || misses(0) || misses(1) {
            return ring.push(b);
        }
        let at = at as usize;
        self.descend(node + 1, [from, at], view, ring);
        self.descend(node + at - from, [at, to], view, ring);
    }
}

fn distance([a, b]: [Point; 2], at: Point) -> f64 {
    let [[dx, dy], [x, y]] = [b, at].map(|to| [(to[0] - a[0]) as f64, (to[1] - a[1]) as f64]);
    let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(1.0)).clamp(0.0, 1.0);
    ((x - along * dx).powi(2) + (y - along * dy).powi(2)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::polygons::ring;

    const EVERYWHERE: [Point; 2] = [[-1 << 40; 2], [1 << 40; 2]];

    #[test]
    fn two_halves_of_a_box_fill_it_at_every_tolerance() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..50 {
            let steps = rng.i64(2..400);
            let border: Vec<Point> = (0..=steps).map(|y| [rng.i64(-40..40) * 5, y * 100]).collect();
            let side = |x| [[x, steps * 100], [x, 0]];
            let west: Vec<Point> = border.iter().copied().chain(side(-1 << 20)).collect();
            let mut east: Vec<Point> = border.iter().copied().chain(side(1 << 20)).rev().collect();
            east.rotate_left(rng.usize(..border.len()));
            let junctions = Junctions::of([&west, &east].into_iter());
            let halves = [west, east].map(|half| Arcs::new(half, &junctions));
            for tolerance in [0, 10, 50, 150] {
                let areas =
                    halves.iter().map(|half| ring::area(&half.simplified(tolerance, EVERYWHERE)));
                assert_eq!(areas.sum::<i64>(), 2 * (2 << 20) * steps * 100);
            }
        }
    }

    #[test]
    fn shortcuts_change_nothing_inside_the_window() {
        let mut rng = fastrand::Rng::with_seed(3);
        let corner = |i: i32| {
            let angle = f64::from(i) / 500.0 * std::f64::consts::TAU;
            let reach = rng.f64() * 3000.0 + 7000.0;
            [(angle.cos() * reach) as i64, (angle.sin() * reach) as i64]
        };
        let whole: Vec<Point> = (0..500).map(corner).collect();
        let arcs = Arcs::new(whole.clone(), &Junctions::of([&whole].into_iter()));
        for _ in 0..300 {
            let min = [rng.i64(-11_000..10_000), rng.i64(-11_000..10_000)];
            let near = arcs.simplified(0, [min, min.map(|n| n + 1000)]);
            assert!(near.len() < 250);
            let at = min.map(|n| n + rng.i64(0..=1000));
            assert_eq!(ring::contains(&near, at), ring::contains(&whole, at));
        }
    }
}
