//! How large a point is drawn for its priority.

use serde::{Deserialize, Serialize};

use crate::summary::Bag;
use crate::table::Table;

/// Quantiles of the priorities, each with the factor on the radius of a point at that quantile. Most points
/// stay small, so that the few important ones stand out.
const FACTORS: [(f64, f64); 5] = [(0.0, 0.7), (0.5, 0.9), (0.9, 1.5), (0.99, 2.6), (1.0, 4.0)];

/// Rising priorities, each with its factor on a point's radius. There are at least two.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sizes(pub Vec<(f64, f64)>);

impl Sizes {
    /// The sizes' name in a store's plan.
    pub const KEY: &str = "sizes";
    /// Sizes are fitted to a sample of about this many priorities.
    pub const SAMPLE: u64 = 20_000;

    /// One partition's part of the sample of priorities. `points` is the number of rows in all partitions.
    pub fn sample(table: &Table, points: u64) -> Bag<f64> {
        let priority = |index| Some(table.priority.as_ref()?[index]).filter(|n: &f64| !n.is_nan());
        table.every(points.div_ceil(Self::SAMPLE), 0..points).filter_map(priority).collect()
    }

    /// Fits sizes to a sample. `range` is the least and the greatest priority. `None` if all are equal.
    pub fn of_sample(sample: Bag<f64>, range: [f64; 2]) -> Option<Self> {
        let mut sample = sample.into_any_order();
        sample.extend(range);
        sample.sort_unstable_by(f64::total_cmp);
        let stop = |(share, factor): (f64, f64)| {
            (sample[(share * (sample.len() - 1) as f64) as usize], factor)
        };
        let mut stops = FACTORS.map(stop).to_vec();
        stops.dedup_by(|later, earlier| later.0 <= earlier.0);
        (stops.len() > 1).then_some(Self(stops))
    }

    pub fn factor(&self, priority: f64) -> f64 {
        between(&self.0, priority)
    }

    /// How many times larger than usual the median visible point is when only `share` of the points show,
    /// given that thinning keeps the highest priorities.
    pub fn swelling(&self, share: f64) -> f64 {
        let greatest = self.0.last().map_or(1.0, |stop| stop.1);
        between(&FACTORS, 1.0 - share / 2.0).min(greatest).max(FACTORS[1].1) / FACTORS[1].1
    }
}

/// Interpolates linearly between rising stops. Past either end, the value is that end's.
fn between(stops: &[(f64, f64)], at: f64) -> f64 {
    let next = stops.partition_point(|stop| stop.0 <= at);
    match (stops.get(next.wrapping_sub(1)), stops.get(next)) {
        (Some(a), Some(b)) => a.1 + (b.1 - a.1) * (at - a.0) / (b.0 - a.0),
        (a, b) => a.or(b).map_or(1.0, |stop| stop.1),
    }
}
