//! How often each number occurs, in bounded memory and in any order.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::extremes::Extremes;
use super::merge::Summary;

/// With more different numbers than this, their lowest bits are dropped until there are no more.
const MOST_BINS: usize = 8192;
const SIGN: u64 = 1 << 63;

/// The weight of each number. Unlike a [`super::Histogram`], it is exact for a few numbers, takes negative
/// ones, and tells apart numbers that are large and close together, such as times.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Distribution {
    /// Weights by a number's bits, made to sort as the numbers do, without the lowest `dropped_bits`.
    weights: HashMap<u64, u64>,
    dropped_bits: u32,
    pub extremes: Extremes,
    pub has_fractions: bool,
    pub has_missing: bool,
}

impl Distribution {
    /// Adds numbers that each have this weight. NaN stands for a missing number.
    pub fn add(&mut self, numbers: &[f64], weight: u64) {
        self.extremes.merge(Extremes::of(numbers.iter().copied()));
        for &number in numbers {
            if number.is_nan() {
                self.has_missing = true;
                continue;
            }
            self.has_fractions |= number.fract() != 0.0;
            let bits = (number + 0.0).to_bits();
            let ordered = if bits & SIGN == 0 { bits | SIGN } else { !bits };
            *self.weights.entry(ordered >> self.dropped_bits).or_default() += weight;
        }
        self.coarsen(self.dropped_bits);
    }

    /// The numbers in rising order, each with its weight. Where there are many, each is rounded down.
    pub fn sorted(&self) -> Vec<(f64, u64)> {
        let least = self.extremes.0.map_or(0.0, |[least, _]| least);
        let entry = |(&bin, &weight): (&u64, &u64)| {
            let ordered = bin << self.dropped_bits;
            let bits = if ordered & SIGN == 0 { !ordered } else { ordered ^ SIGN };
            (f64::from_bits(bits).max(least), weight)
        };
        let mut entries: Vec<_> = self.weights.iter().map(entry).collect();
        entries.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        entries
    }

    /// Drops bits until at least `least_dropped` have gone, and the bins are few enough.
    fn coarsen(&mut self, least_dropped: u32) {
        while self.dropped_bits < least_dropped || self.weights.len() > MOST_BINS {
            for (bin, weight) in std::mem::take(&mut self.weights) {
                *self.weights.entry(bin >> 1).or_default() += weight;
            }
            self.dropped_bits += 1;
        }
    }
}

impl Summary for Distribution {
    fn merge(&mut self, other: Self) {
        self.coarsen(other.dropped_bits);
        for (bin, weight) in other.weights {
            *self.weights.entry(bin >> (self.dropped_bits - other.dropped_bits)).or_default() +=
                weight;
        }
        self.coarsen(self.dropped_bits);
        self.extremes.merge(other.extremes);
        self.has_fractions |= other.has_fractions;
        self.has_missing |= other.has_missing;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(numbers: &[f64]) -> Distribution {
        let mut distribution = Distribution::default();
        distribution.add(numbers, 1);
        distribution
    }

    #[test]
    fn a_few_numbers_are_kept_exactly() {
        let found = of(&[2.5, -0.0, f64::NAN, -1e300, 0.0, 2.5]);
        assert_eq!(found.sorted(), [(-1e300, 1), (0.0, 2), (2.5, 2)]);
        assert!(found.has_missing && found.has_fractions);
    }

    #[test]
    fn many_numbers_merge_to_the_same_in_any_parts_and_keep_their_median() {
        let times: Vec<f64> = (0..50_000).map(|i| 1.6e9 + f64::from(i * 7919 % 50_000)).collect();
        let mut merged = of(&times[..100]);
        merged.merge(of(&times[30_000..]));
        merged.merge(of(&times[100..30_000]));
        let sorted = merged.sorted();
        assert_eq!(sorted, of(&times).sorted());
        assert!((sorted[sorted.len() / 2].0 - 1.6e9 - 25_000.0).abs() < 20.0);
    }
}
