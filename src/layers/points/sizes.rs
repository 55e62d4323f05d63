//! How large a point is drawn for its priority.

use serde::{Deserialize, Serialize};

use crate::summary::Bag;
use crate::table::Table;

/// A quantile of the priorities, and the factor on the radius of a point that has it. Most points
/// stay small, so that the few great ones stand out.
const FACTORS: [(f64, f64); 5] = [(0.0, 0.7), (0.5, 0.9), (0.9, 1.5), (0.99, 2.6), (1.0, 4.0)];

/// Rising priorities, each with its factor. There are at least two.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sizes(pub Vec<(f64, f64)>);

impl Sizes {
    /// The sizes' name in a store's plan.
    pub const KEY: &str = "sizes";
    /// Sizes are fitted to about so many of the priorities.
    pub const SAMPLE: u64 = 20_000;

    /// One partition's part of the sample of priorities, from a table of so many `points`.
    pub fn sample(table: &Table, points: u64) -> Bag<f64> {
        let priority = |index| Some(table.priority.as_ref()?[index]).filter(|n: &f64| !n.is_nan());
        table.every(points.div_ceil(Self::SAMPLE), 0..points).filter_map(priority).collect()
    }

    /// `None` unless the priorities differ. `range` is the least and the greatest of them.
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

    /// How much larger than usual the middling point is, where only this share of them shows.
    /// Thinning keeps the highest priorities.
    pub fn swelling(&self, share: f64) -> f64 {
        let greatest = self.0.last().map_or(1.0, |stop| stop.1);
        between(&FACTORS, 1.0 - share / 2.0).min(greatest).max(FACTORS[1].1) / FACTORS[1].1
    }
}

/// Linear between rising stops, and level past the ends.
fn between(stops: &[(f64, f64)], at: f64) -> f64 {
    let next = stops.partition_point(|stop| stop.0 <= at);
    match (stops.get(next.wrapping_sub(1)), stops.get(next)) {
        (Some(a), Some(b)) => a.1 + (b.1 - a.1) * (at - a.0) / (b.0 - a.0),
        (a, b) => a.or(b).map_or(1.0, |stop| stop.1),
    }
}
