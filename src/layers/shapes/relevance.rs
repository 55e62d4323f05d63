//! How much each cluster matters beside the others of its zoom and district, from 0 to 1.

use super::cluster::Cluster;
use super::district::Context;
use crate::summary::ExactSum;
use crate::table::Table;

/// With no priority column, size makes up this share of relevance, and `local_share` the rest.
const SIZE_PART: f64 = 0.7;

/// Mean priorities more than this many times apart are compared by their logarithms. Otherwise one huge value
/// would leave all the other labels in the lightest font weight.
const SKEW: f64 = 10.0;

/// Each cluster's relevance from its size and local share, for a map with no priority column.
pub fn by_size(clusters: &[Cluster]) -> Vec<f64> {
    let sizes = stretched(clusters.iter().map(|cluster| libm::log(cluster.count as f64)).collect());
    let mix = |(cluster, size): (&Cluster, f64)| {
        SIZE_PART * size + (1.0 - SIZE_PART) * cluster.local_share
    };
    stretched(clusters.iter().zip(sizes).map(mix).collect())
}

/// Each cluster's relevance from its mean priority, given the merged [`priority_sums`] of all partitions.
pub fn by_priority(sums: &[(ExactSum, u64)]) -> Vec<f64> {
    let mut means: Vec<f64> = sums.iter().map(|(sum, count)| sum.value() / *count as f64).collect();
    let (least, most) = range(means.iter().copied().filter(|&mean| mean > 0.0));
    if most > SKEW * least && !means.iter().any(|&mean| mean < 0.0) {
        for mean in &mut means {
            *mean = libm::log(mean.max(least));
        }
    }
    stretched(means)
}

/// The sum and the number of each cluster's priorities. Thousands of clusters can share a cell, so
/// its points are read once for them all.
pub fn priority_sums(
    context: &Context,
    table: &Table,
    clusters: &[Cluster],
) -> Vec<(ExactSum, u64)> {
    let priorities = table.priority.as_deref().unwrap_or_default();
    let groups = context.groups.in_table(table);
    let mut claims = Vec::new();
    for (number, cluster) in clusters.iter().enumerate() {
        claims.extend(cluster.cells.iter().map(|cell| (cell.rows(), number)));
    }
    claims.sort_unstable_by_key(|(rows, _)| (rows.start, rows.end));
    let mut sums = vec![(ExactSum::default(), 0); clusters.len()];
    let mut claimants = vec![None; context.groups.figures.len()];
    for same_cell in claims.chunk_by(|a, b| a.0 == b.0) {
        let numbers = || same_cell.iter().map(|&(_, n)| (clusters[n].group as usize, n));
        numbers().for_each(|(group, number)| claimants[group] = Some(number));
        for index in
            table.indices(same_cell[0].0.clone()).filter(|&index| !priorities[index].is_nan())
        {
            for number in groups(index).iter().filter_map(|&group| claimants[group as usize]) {
                sums[number].0.add(priorities[index]);
                sums[number].1 += 1;
            }
        }
        numbers().for_each(|(group, _)| claimants[group] = None);
    }
    sums
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(least, most), value| (least.min(value), most.max(value)))
}

/// Rescales values to run from 0 to 1, to three decimals. If all are equal they get 1. Missing ones get 0.
fn stretched(mut values: Vec<f64>) -> Vec<f64> {
    let (least, most) = range(values.iter().copied().filter(|value| value.is_finite()));
    for value in &mut values {
        let share =
            if most > least { (*value - least) / (most - least) } else { *value * 0.0 + 1.0 };
        *value = if share.is_finite() { (share * 1000.0).round() / 1000.0 } else { 0.0 };
    }
    values
}
