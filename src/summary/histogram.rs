//! Quantiles of positive numbers of any magnitude, in little memory and in any order.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::merge::Summary;

/// A bin is a double's exponent and the first three bits of its fraction: eight to an octave.
const DROPPED_BITS: u32 = 49;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Histogram(HashMap<u16, u64>);

impl Histogram {
    #[inline]
    pub fn add(&mut self, value: f64, weight: u64) {
        *self.0.entry((value.to_bits() >> DROPPED_BITS) as u16).or_default() += weight;
    }

    /// The value that `share` of the weight lies at or below, rounded down by up to an eighth.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let mut bins: Vec<_> = self.0.iter().collect();
        bins.sort_unstable();
        let mut left = (self.0.values().sum::<u64>() as f64 * share) as u64;
        let reached = bins.into_iter().find(|&(_, &weight)| {
            left = left.saturating_sub(weight);
            left == 0
        });
        reached.map(|(&bin, _)| f64::from_bits(u64::from(bin) << DROPPED_BITS))
    }
}

impl Summary for Histogram {
    fn merge(&mut self, other: Self) {
        for (bin, weight) in other.0 {
            *self.0.entry(bin).or_default() += weight;
        }
    }
}
