//! Sums of doubles with no rounding until the end, so that their order does not matter.
//!
//! After Shewchuk, *Adaptive Precision Floating-Point Arithmetic* (1997): the sum is kept as a few
//! doubles whose bits do not overlap.

use serde::{Deserialize, Serialize};

use super::merge::Summary;

/// Values are scaled down by this power of two, so that no partial sum can overflow.
const SCALE: f64 = (1u64 << 40) as f64;

/// A sum of floats with no rounding, kept as parts of rising magnitude. Most sums have one to three.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ExactSum(Vec<f64>);

impl ExactSum {
    /// Adds a value. NaN stands for a missing value, and adds nothing.
    #[inline]
    pub fn add(&mut self, value: f64) {
        if !value.is_nan() {
            self.add_part(value / SCALE);
        }
    }

    /// Adds many values, several times as fast as one by one. Two parts that stay in registers hold nearly every
    /// sum, and several such sums are kept side by side, so that no addition waits for the one before.
    pub fn add_all(&mut self, values: &[f64]) {
        const LANES: usize = 8;
        let (blocks, mut rest) = values.as_chunks::<LANES>();
        let [mut high, mut low, mut lost] = [[0.0; LANES]; 3];
        for block in blocks {
            for lane in 0..LANES {
                let value = if block[lane].is_nan() { 0.0 } else { block[lane] / SCALE };
                let (carried, error);
                (high[lane], carried) = two_sum(high[lane], value);
                (low[lane], error) = two_sum(low[lane], carried);
                lost[lane] += error.abs();
            }
        }
        if lost.iter().all(|&error| error == 0.0) {
            low.into_iter()
                .chain(high)
                .filter(|&part| part != 0.0)
                .for_each(|part| self.add_part(part));
        } else {
            rest = values;
        }
        for &value in rest {
            self.add(value);
        }
    }

    #[inline]
    fn add_part(&mut self, mut sum: f64) {
        let mut kept = 0;
        for i in 0..self.0.len() {
            let error;
            (sum, error) = two_sum(sum, self.0[i]);
            self.0[kept] = error;
            kept += usize::from(error != 0.0);
        }
        self.0.truncate(kept);
        self.0.push(sum);
    }

    /// The sum, rounded to the nearest double. It is infinite if the sum overflows.
    pub fn value(&self) -> f64 {
        let (mut parts, mut sum, mut error) = (self.0.iter().rev(), 0.0, 0.0);
        while error == 0.0
            && let Some(&part) = parts.next()
        {
            (sum, error) = two_sum(sum, part);
        }
        // An apparent tie in rounding is not one if the remaining parts have the same sign as the error.
        let leans = parts.next().is_some_and(|&part| (part < 0.0) == (error < 0.0));
        let other = sum + 2.0 * error;
        let is_tie = (other - sum).to_bits() == (2.0 * error).to_bits();
        (if leans && is_tie { other } else { sum }) * SCALE
    }
}

/// The rounded sum of `a` and `b`, and its exact rounding error.
#[inline]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

impl Summary for ExactSum {
    fn merge(&mut self, other: Self) {
        for part in other.0 {
            self.add_part(part);
        }
    }
}

impl FromIterator<f64> for ExactSum {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut sum = Self::default();
        for value in values {
            sum.add(value);
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn sum(values: &[f64]) -> u64 {
        values.iter().copied().collect::<ExactSum>().value().to_bits()
    }

    #[test]
    fn nothing_is_lost_beside_a_vast_value() {
        assert_eq!(sum(&[0.5, f64::MAX, f64::MAX, f64::NAN, f64::MIN, f64::MIN]), 0.5f64.to_bits());
        assert_eq!(sum(&[1e16, 1.0, 1e-16]), (1e16f64 + 2.0).to_bits());
        assert_eq!(sum(&[f64::MAX; 2]), f64::INFINITY.to_bits());
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn merged_sums_are_those_of_wide_integers(
            terms in prop::collection::vec((-9..9i128, 0..110u32), 0..40),
            cut: prop::sample::Index,
        ) {
            let exact: i128 = terms.iter().map(|(digit, shift)| digit << shift).sum();
            let values: Vec<f64> = terms.iter().map(|(digit, shift)| (digit << shift) as f64).collect();
            let (front, back) = values.split_at(cut.index(values.len() + 1));
            let mut merged: ExactSum = back.iter().copied().collect();
            let mut at_once = ExactSum::default();
            at_once.add_all(front);
            merged.merge(at_once);
            prop_assert_eq!(merged.value().to_bits(), (exact as f64).to_bits());
        }
    }
}
