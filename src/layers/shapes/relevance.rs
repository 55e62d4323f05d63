//! How much each cluster matters beside the others of its zoom and district, from 0 to 1.

use super::Finder;
use super::cluster::{Cell, Cluster};

/// With no priority, size counts for this much of relevance, and local share for the rest.
const SIZE_PART: f64 = 0.7;

/// Mean priorities this many times apart are compared by their logarithms, or one giant would
/// leave all the others in the lightest type.
const SKEW: f64 = 10.0;

pub fn of(finder: &Finder, clusters: &[Cluster]) -> Vec<f64> {
    let Some(priorities) = finder.table.priority.as_deref() else {
        let sizes = stretched(clusters.iter().map(|cluster| (cluster.count as f64).ln()).collect());
        let mixed = clusters
            .iter()
            .zip(sizes)
            .map(|(cluster, size)| SIZE_PART * size + (1.0 - SIZE_PART) * cluster.local_share());
        return stretched(mixed.collect());
    };
    let mean = |cluster: &Cluster| {
        let members = cluster.cells.iter().flat_map(Cell::points);
        let values = members
            .filter(|&i| finder.groups.of(i).contains(&cluster.group))
            .map(|i| priorities[i]);
        let (sum, count) = values
            .filter(|value| !value.is_nan())
            .fold((0.0, 0.0), |(sum, n), value| (sum + value, n + 1.0));
        sum / count
    };
    let mut means: Vec<f64> = clusters.iter().map(mean).collect();
    let (least, most) = range(means.iter().copied().filter(|&mean| mean > 0.0));
    if most > SKEW * least && !means.iter().any(|&mean| mean < 0.0) {
        for mean in &mut means {
            *mean = mean.max(least).ln();
        }
    }
    stretched(means)
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(least, most), value| (least.min(value), most.max(value)))
}

/// Spread from 0 to 1, to three decimals. Equal values all get 1, and missing ones 0.
fn stretched(mut values: Vec<f64>) -> Vec<f64> {
    let (least, most) = range(values.iter().copied().filter(|value| value.is_finite()));
    for value in &mut values {
        let share =
            if most > least { (*value - least) / (most - least) } else { *value * 0.0 + 1.0 };
        *value = if share.is_finite() { (share * 1000.0).round() / 1000.0 } else { 0.0 };
    }
    values
}
