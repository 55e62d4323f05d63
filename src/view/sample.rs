//! The points that suggestions are drawn from.

use rayon::prelude::*;

use super::masks::View;
use crate::store::{Chunk, Fault, Mask, Point, SampledPoint};
use crate::table::Value;
use crate::thinning::{Precedence, scramble};

/// Under a filter, about this many matches are chosen, by a hash of their row numbers.
const SAMPLED: u64 = 50_000;

impl View<'_> {
    /// A sample of the view's points, in key order.
    pub fn sample(&self) -> Result<Vec<SampledPoint>, Fault> {
        let store = self.store;
        let Some(filtered) = self.filtered() else { return store.sample() };
        let count = self.count()?;
        let priority = filtered.role(store.manifest.roles.priority.as_ref());
        let wanted: Vec<usize> =
            store.manifest.facets.iter().map(|facet| facet.column).chain(priority).collect();
        let pick = |chunk: &&Chunk| -> Result<Vec<Point>, Fault> {
            let is_picked =
                |&place: &usize| scramble(store.first_row(chunk) + place as u64) % count < SAMPLED;
            let picked: Mask =
                self.mask(chunk)?.into_iter().flat_map(Mask::places).filter(is_picked).collect();
            if picked.is_empty() {
                Ok(Vec::new())
            } else {
                store.points_at(chunk, &picked, &wanted)?.collect()
            }
        };
        let picked: Result<Vec<_>, Fault> =
            self.on_threads(|| store.chunks().par_iter().map(pick).collect());
        let points = picked?.into_iter().flatten();
        let mut sample: Vec<_> =
            points.map(|point| SampledPoint { point, rank: 0, typical: true }).collect();
        let mut order: Vec<_> = sample.iter_mut().collect();
        order.sort_by_cached_key(|SampledPoint { point, .. }| {
            let number =
                |column| point.row().get(column).and_then(Value::number).unwrap_or(f64::NAN);
            Precedence::new(priority.map(number), scramble(point.id))
        });
        order.into_iter().zip(0..).for_each(|(sampled, rank)| sampled.rank = rank);
        Ok(sample)
    }
}
