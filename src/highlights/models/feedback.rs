//! The feedback vector: how much of the reader's attention each facet value has had.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::linear::Linear;
use crate::facets::{Facet, MISSING};
use crate::highlights::sample::levels::Term;

/// Each new overlap of the pointer's trail multiplies the weight of older overlaps by this.
pub const DECAY: f32 = 0.85;
const KEPT: usize = 400;
/// A region counts for no more points than this, since neighbours resemble one another anyway.
const MOST_EVIDENCE: usize = 60;
/// A pseudo-count of points with the map's own mix of values, which damps small samples.
const SMOOTHING: f32 = 6.0;
/// A value's lift is its share in the regions over its share in the map, each with this added.
const RARITY_FLOOR: f32 = 0.01;
/// A positive lift is scaled by the value's weight relative to its facet's heaviest, raised to this power.
const BY_PREVALENCE: f32 = 0.7;

/// The weight of each facet and bin, in units of points.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Feedback(BTreeMap<(u8, u8), f32>);

impl Feedback {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_valid(&self, facets: &[Facet]) -> bool {
        self.0.iter().all(|(&(facet, bin), weight)| {
            facets.get(usize::from(facet)).is_some_and(|facet| usize::from(bin) < facet.bins())
                && (f32::MIN_POSITIVE..1e9).contains(weight)
        })
    }

    pub fn decay(&mut self, by: f32) {
        self.0.values_mut().for_each(|weight| *weight *= by);
    }

    /// Adds weight to the values that `points` have, given the levels of each facet for all points.
    pub fn raise(&mut self, facets: &[Facet], levels: &[Vec<u8>], points: &[usize], strength: f32) {
        let delta = strength * points.len().min(MOST_EVIDENCE) as f32 / points.len() as f32;
        for ((facet, column), number) in facets.iter().zip(levels).zip(0..) {
            let mut counts = [0u32; 256];
            for &point in points {
                counts[usize::from(column[point])] += 1;
            }
            for (count, level) in counts.into_iter().zip(0..MISSING) {
                if count > 0 && !facet.positional {
                    *self.0.entry((number, facet.bin(level))).or_default() += delta * count as f32;
                }
            }
        }
    }

    pub fn forget(&mut self, facets: &[Facet], term: &Term) {
        for level in term.levels.iter() {
            self.0.remove(&(term.facet as u8, facets[term.facet].bin(level)));
        }
    }

    /// Drops the weights that have decayed to nearly nothing, and all but the heaviest values.
    pub fn trim(&mut self) {
        let heaviest =
            self.normalised().into_iter().take(KEPT).map(|(facet, bin, _)| (facet as u8, bin));
        self.0 = heaviest.map(|key| (key, self.0[&key])).filter(|entry| entry.1 > 1e-3).collect();
    }

    /// Each entry as `(facet, bin, weight)`, heaviest first, with the weights scaled to add up to 1.
    pub fn normalised(&self) -> Vec<(usize, u8, f32)> {
        let total: f32 = self.0.values().sum();
        let entries =
            self.0.iter().map(|(&(facet, bin), weight)| (facet.into(), bin, weight / total));
        let mut entries: Vec<_> = entries.collect();
        entries.sort_by(|a, b| b.2.total_cmp(&a.2));
        entries
    }

    /// Scores similarity to the dense regions. A value that is no commoner there than elsewhere adds nothing.
    pub fn similarity(&self, base_rates: &[Vec<f64>]) -> Linear {
        let lifts = |(rates, facet): (&Vec<f64>, u8)| {
            let total: f32 = self.0.range((facet, 0)..=(facet, MISSING)).map(|entry| entry.1).sum();
            let seen = |bin: u8| self.0.get(&(facet, bin)).copied().unwrap_or(0.0);
            let most = (0..rates.len() as u8).map(seen).fold(f32::MIN_POSITIVE, f32::max);
            let lift = |(&rate, bin): (&f64, u8)| {
                let share = (seen(bin) + SMOOTHING * rate as f32) / (total + SMOOTHING);
                let lift = ((share + RARITY_FLOOR) / (rate as f32 + RARITY_FLOOR)).ln();
                // Damp minor values, or one school among fifty restaurants could have the greater lift.
                lift.min(lift * (seen(bin) / most).powf(BY_PREVALENCE))
            };
            rates.iter().zip(0..).map(lift).collect()
        };
        Linear { bias: 0.0, weights: base_rates.iter().zip(0..).map(lifts).collect() }
    }
}
