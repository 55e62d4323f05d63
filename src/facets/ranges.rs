//! Cuts a numeric column into ranges.
//!
//! Bins come from the hybrid k-means of Healey and Dennis, *Interest Driven Navigation in
//! Visualization* (2012), section 5.1. Levels cut the bins again at quantiles, so that a rule can
//! end where the reader's interest does.

use super::Range;
use crate::words::significant;

/// In a column with at most this many distinct values, each value is its own bin.
const FEW_VALUES: usize = 12;
const QUANTILES: usize = 64;
/// The first and last quantiles are halved this many times, since rare kinds of point lie in the tails.
const TAIL_CUTS: u32 = 3;
const TRIALS: usize = 8;
const ITERATIONS: usize = 24;

/// Cuts sorted values, of which there is at least one, into a range for each level.
pub fn cut(sorted: &[f64]) -> Vec<Range> {
    let mut distinct = ends_of_runs(sorted);
    let mut bin_ends = if distinct.len() <= FEW_VALUES {
        distinct.clone()
    } else {
        bin_ends(sorted, distinct.len())
    };
    if distinct.len() > QUANTILES {
        let step = sorted.len() / QUANTILES;
        let tails = (1..=TAIL_CUTS).flat_map(|cut| [step >> cut, sorted.len() - (step >> cut)]);
        let even = (1..=QUANTILES).map(|i| i * sorted.len() / QUANTILES);
        distinct = even.chain(tails).map(|end| round_end(sorted, end)).collect();
    }
    bin_ends.dedup();
    let mut ends = [distinct, bin_ends.clone()].concat();
    ends.sort_unstable();
    ends.dedup();
    let range = |(&start, &end): (&usize, &usize)| Range {
        min: sorted[start],
        max: sorted[end - 1],
        bin: bin_ends.partition_point(|&bin_end| bin_end < end) as u8,
    };
    std::iter::once(&0).chain(&ends).zip(&ends).map(range).collect()
}

fn ends_of_runs(sorted: &[f64]) -> Vec<usize> {
    (1..=sorted.len())
        .filter(|&end| sorted.get(end).is_none_or(|&next| next > sorted[end - 1]))
        .collect()
}

/// Moves the cut at index `end` so that it splits no equal values, to a round number if one is near.
fn round_end(sorted: &[f64], end: usize) -> usize {
    let value = sorted[end.max(1) - 1];
    let after = |value: f64| sorted.partition_point(|&n| n <= value);
    let slack = (sorted.len() / QUANTILES / 3).min(end.min(sorted.len() - end) / 3);
    let mut rounded = (1..5).map(|digits| after(significant(value, digits)));
    rounded.find(|&near| near > 0 && near.abs_diff(end) <= slack).unwrap_or(after(value))
}

fn bin_ends(sorted: &[f64], distinct: usize) -> Vec<usize> {
    let values = evened(sorted);
    let mut sums: Vec<f64> = vec![0.0];
    for (i, value) in values.iter().enumerate() {
        sums.push(sums[i] + value);
    }
    let k = distinct.ilog2() as usize;
    let mut rng = fastrand::Rng::with_seed(1);
    let mut trial = |_| {
        let mut seeds: Vec<f64> = (0..k).map(|_| values[rng.usize(..values.len())]).collect();
        seeds.sort_by(f64::total_cmp);
        k_means(&values, &sums, seeds).0
    };
    let centres = collapse((0..TRIALS).flat_map(&mut trial).collect(), k);
    k_means(&values, &sums, centres).1.into_iter().map(|end| round_end(sorted, end)).collect()
}

/// Scales values so that sums cannot overflow, and compresses long tails, such as those of prices and
/// counts, to which k-means would give nearly every bin.
fn evened(sorted: &[f64]) -> Vec<f64> {
    let quantile = |share: f64| sorted[((sorted.len() - 1) as f64 * share) as usize];
    let (least, middle, most) = (quantile(0.0), quantile(0.5), quantile(1.0));
    let reach = least.abs().max(most.abs());
    let spreads =
        [0.25, 0.05, 0.0].map(|tail| quantile(1.0 - tail) / reach - quantile(tail) / reach);
    let spread = spreads.into_iter().find(|&spread| spread > 1e-12).unwrap_or(1.0);
    sorted.iter().map(|value| libm::asinh((value / reach - middle / reach) / spread)).collect()
}

/// Lloyd's algorithm in one dimension. Returns the centres, and the index at which each cluster ends.
fn k_means(values: &[f64], sums: &[f64], mut centres: Vec<f64>) -> (Vec<f64>, Vec<usize>) {
    let mut ends = Vec::new();
    for _ in 0..ITERATIONS {
        let borders = centres.windows(2).map(|pair| f64::midpoint(pair[0], pair[1]));
        ends = borders.map(|border| values.partition_point(|&value| value <= border)).collect();
        ends.push(values.len());
        ends.retain(|&end| end > 0);
        ends.sort_unstable();
        ends.dedup();
        let mean =
            |(&start, &end): (&usize, &usize)| (sums[end] - sums[start]) / (end - start) as f64;
        centres = std::iter::once(&0).chain(&ends).zip(&ends).map(mean).collect();
    }
    (centres, ends)
}

/// Hierarchical clustering: joins the two nearest centres until `k` are left.
fn collapse(mut centres: Vec<f64>, k: usize) -> Vec<f64> {
    centres.sort_by(f64::total_cmp);
    let mut groups: Vec<(f64, f64)> = centres.into_iter().map(|centre| (centre, 1.0)).collect();
    while groups.len() > k {
        let gap = |i: usize| groups[i].0 - groups[i - 1].0;
        let Some(i) = (1..groups.len()).min_by(|&a, &b| gap(a).total_cmp(&gap(b))) else { break };
        let ((low, lows), (high, highs)) = (groups[i - 1], groups.remove(i));
        groups[i - 1] = ((low * lows + high * highs) / (lows + highs), lows + highs);
    }
    groups.into_iter().map(|(centre, _)| centre).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::facets::{Facet, Scale};
    use crate::table::Value;
    use crate::testing;

    fn facet(mut values: Vec<f64>) -> Facet {
        values.sort_by(f64::total_cmp);
        Facet { part: None, column: 0, positional: false, scale: Scale::Ranges(cut(&values)) }
    }

    #[test]
    fn no_bin_spans_the_gap_between_two_clumps() {
        let mut rng = fastrand::Rng::with_seed(1);
        let clump = |i: u32| f64::from(i % 3) * 100.0 + testing::normal(&mut rng) * 3.0;
        let facet = facet((0..3000).map(clump).collect());
        let bin = |value| facet.bin(facet.level(Value::Float(value)));
        assert!(bin(5.0) < bin(95.0) && bin(105.0) < bin(195.0));
        assert!((3..=11).contains(&facet.bins()));
    }

    proptest! {
        #![proptest_config(testing::seeded(128))]

        #[test]
        fn every_value_falls_in_the_range_of_its_level(
            values in prop::collection::vec(
                prop_oneof![Just(0.0), (0..40).prop_map(f64::from), -1e3..1e3, prop::num::f64::NORMAL],
                1..400,
            )
        ) {
            let facet = facet(values.clone());
            prop_assert!(facet.is_sound(1));
            let Scale::Ranges(ranges) = &facet.scale else { unreachable!() };
            for value in values {
                let range = ranges[usize::from(facet.level(Value::Float(value)))];
                prop_assert!((range.min..=range.max).contains(&value));
            }
        }
    }
}
