//! Chooses highlights that score well and lie far apart: the best first, then greedy swaps.

use std::collections::BinaryHeap;
use std::time::Instant;

use foldhash::HashSet;

use super::rim::{Outskirts, angle, unit_vector};
use crate::grid::Position;

/// The swaps may give up this share of the highlights' total score.
const BUDGET: f32 = 0.02;
/// A candidate must have at least this share of the score of the k-th best point.
const BAND: f32 = 0.9;
const MOST_CANDIDATES: usize = 600;
/// How many of the best points are considered as candidates.
const MOST_CONSIDERED: usize = 8000;
/// The candidates' extent is cut into at least this many cells across, and each keeps only its best point.
const GRID: u64 = 24;

#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub point: usize,
    pub position: Position,
    pub score: f32,
}

/// The `k` best of the points that `admit` accepts, then up to `extra` more to swap them with.
pub fn shortlist(
    scores: impl Iterator<Item = (usize, f32)>,
    (k, extra): (usize, usize),
    admit: impl Fn(usize) -> Option<Position>,
) -> Vec<Candidate> {
    // Non-negative floats sort in the same order as their bits.
    let allowed = scores.filter(|(_, score)| *score >= 0.0);
    let mut heap: BinaryHeap<_> =
        allowed.map(|(point, score)| (score.to_bits(), point as u32)).collect();
    let mut ranked = std::iter::from_fn(|| heap.pop()).filter_map(|(score, point)| {
        let point = point as usize;
        Some(Candidate { point, position: admit(point)?, score: f32::from_bits(score) })
    });
    let mut best: Vec<Candidate> = ranked.by_ref().take(k).collect();
    let least = best.last().map_or(f32::MAX, |last| last.score * BAND);
    let near: Vec<_> =
        ranked.take_while(|next| next.score >= least).take(extra.min(MOST_CONSIDERED)).collect();

    let span = |axis: fn(&Candidate) -> u32| {
        let (low, high) = (near.iter().map(axis).min(), near.iter().map(axis).max());
        u64::from(high.unwrap_or(0) - low.unwrap_or(0))
    };
    let side = span(|c| c.position.x).max(span(|c| c.position.y)) / GRID.max(k as u64 / 2) + 1;
    let mut cells = HashSet::default();
    let is_first =
        |c: &Candidate| cells.insert([c.position.x, c.position.y].map(|n| u64::from(n) / side));
    best.extend(near.iter().copied().filter(is_first).take(MOST_CANDIDATES));
    best
}

/// Swaps the first `k` candidates with later ones while that raises their mean distance, and returns them
/// best first. The best stays, unless it is on the map's rim. Distances are capped at `rim.usual_distance`,
/// and count for less on the rim. The number of swaps is bounded, so `deadline` is only a guard.
pub fn swap(
    mut candidates: Vec<Candidate>,
    k: usize,
    rim: &Outskirts,
    deadline: Instant,
) -> Vec<Candidate> {
    let k = k.min(candidates.len());
    let vectors = candidates.iter().map(|c| unit_vector(c.position.lon_lat()));
    let mut places: Vec<_> = vectors.map(|at| (at, rim.weight(&at))).collect();
    let mut budget = BUDGET * candidates[..k].iter().map(|c| c.score).sum::<f32>();
    // Swap each highlight on the map's rim for an inner candidate with nearly the same score.
    for slot in 0..k {
        let is_inner = |&other: &usize| places[other].1 >= 1.0;
        let cost = |other: usize| candidates[slot].score - candidates[other].score;
        let other = (k..candidates.len()).find(is_inner).filter(|_| !is_inner(&slot));
        if let Some(other) = other.filter(|&other| cost(other) <= budget / k as f32) {
            budget -= cost(other);
            candidates.swap(slot, other);
            places.swap(slot, other);
        }
    }
    let least_cost = budget / (4 * k) as f32 + f32::MIN_POSITIVE;
    // Maximising distances alone would drive the highlights into two far corners. Square roots favour an
    // even spread, so a swap is chosen by the sum of roots, and must raise the sum of distances too.
    let row = |places: &[([f64; 3], f32)], from: usize| -> Vec<[f32; 2]> {
        let (at, weight) = places[from];
        let distance =
            |(to, other): &(_, f32)| angle(&at, to).min(rim.usual_distance) as f32 * weight * other;
        places.iter().map(distance).map(|d| [d, d.sqrt()]).collect()
    };
    let mut apart: Vec<_> = (0..k).map(|slot| row(&places, slot)).collect();
    for _ in 0..3 * k {
        if Instant::now() >= deadline {
            break;
        }
        let mut sums = vec![[0.0; 2]; candidates.len()];
        for row in &apart {
            sums.iter_mut().zip(row).for_each(|(sum, d)| *sum = [sum[0] + d[0], sum[1] + d[1]]);
        }
        let mut best = (0.0, None);
        for (slot, row) in apart.iter().enumerate().skip(1) {
            for other in k..candidates.len() {
                let gain = [0, 1].map(|i| sums[other][i] - row[other][i] - sums[slot][i] * 1.001);
                let cost = candidates[slot].score - candidates[other].score;
                let worth = gain[1] / (cost.max(0.0) + least_cost);
                if worth > best.0 && gain[0] > 0.0 && cost <= budget {
                    best = (worth, Some((slot, other)));
                }
            }
        }
        let Some((slot, other)) = best.1 else { break };
        budget -= candidates[slot].score - candidates[other].score;
        candidates.swap(slot, other);
        places.swap(slot, other);
        for row in &mut apart {
            row.swap(slot, other);
        }
        apart[slot] = row(&places, slot);
    }
    candidates.truncate(k);
    candidates.sort_by(|a, b| b.score.total_cmp(&a.score));
    candidates
}
