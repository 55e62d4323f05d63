//! Adds up the points of each area.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::layers::hexbins::{Aggregate, CategoryCounts, Moments};
use crate::layers::outlines::{Outlines, Totals};
use crate::layers::schema::Schema;
use crate::layers::source::Columns;
use crate::summary::Summary;

/// Totals by an area's id: its count, its categories, and the moments of each measure.
#[derive(Default, Serialize, Deserialize)]
pub struct Counter(BTreeMap<u64, (u64, (CategoryCounts, Vec<Moments>))>);

impl Summary for Counter {
    fn merge(&mut self, other: Self) {
        Summary::merge(&mut self.0, other.0);
    }
}

impl Counter {
    /// Adds the points from index `first` on. `ids` has each one's area id, or NaN if it is in no area.
    /// Category codes are less than `categories`.
    pub fn add(&mut self, points: &Columns, mut first: usize, ids: &[f64], categories: usize) {
        // The table is in Morton order, so an area's points come in long runs.
        for run in ids.chunk_by(|a, b| a.to_bits() == b.to_bits()) {
            let places = first..first + run.len();
            first = places.end;
            if run[0].is_nan() {
                continue;
            }
            let (count, (counts, moments)) = self.0.entry(run[0] as u64).or_default();
            *count += run.len() as u64;
            moments.resize(points.measures.len(), Moments::default());
            for (moments, measure) in moments.iter_mut().zip(&points.measures) {
                measure[places.clone()].iter().for_each(|&value| moments.add(value));
            }
            if let Some(codes) = points.categories {
                codes[places].iter().for_each(|&code| counts.add(code, categories));
            }
        }
    }

    /// The totals of each area, in the order of `outlines.areas`.
    pub fn finish(mut self, outlines: &Outlines, schema: Schema) -> Vec<Totals> {
        let (aggregates, measures) = Aggregate::named(schema.aggregates).unwrap_or_default();
        let totals = |id: u64| {
            let (count, (mut counts, mut moments)) = self.0.remove(&id).unwrap_or_default();
            moments.resize(measures.len(), Moments::default());
            let figure =
                |aggregate: &Aggregate| moments[aggregate.measure].get(aggregate.statistic);
            let mut categories = Vec::new();
            counts.commonest(&mut categories);
            categories.shrink_to_fit();
            Totals { count, categories, aggregates: aggregates.iter().map(figure).collect() }
        };
        outlines.areas.iter().map(|area| area.id).map(totals).collect()
    }
}
