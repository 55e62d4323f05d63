//! Works out a measure for the points of one hexagon or area.

use serde::{Deserialize, Serialize};

use super::variable::{Change, Measure, Quantity};
use crate::layers::Figure;
use crate::layers::hexbins::{Moments, Statistic};
use crate::summary::{Bag, Summary};

/// What a quantity needs to know of some points.
#[derive(Default, Serialize, Deserialize)]
pub struct Accumulator {
    points: u64,
    moments: Moments,
    /// Every number that is not missing. They are kept only for a median.
    numbers: Bag<Vec<f64>>,
}

impl Summary for Accumulator {
    fn merge(&mut self, other: Self) {
        self.points += other.points;
        self.moments.merge(other.moments);
        self.numbers.merge(other.numbers);
    }
}

impl Accumulator {
    /// Adds `points` points with their `numbers`: none for a count, 0 or 1 for a share, and NaN if missing.
    pub fn add(&mut self, quantity: &Quantity, points: usize, numbers: &[f64]) {
        self.points += points as u64;
        match quantity {
            Quantity::Median(_) => {
                let mut known = numbers.to_vec();
                known.retain(|number| !number.is_nan());
                self.numbers.push(known);
            }
            Quantity::Statistic(statistic, _) => self.moments.add_all(numbers, *statistic),
            Quantity::Share(_) => self.moments.add_all(numbers, Statistic::Mean),
            Quantity::Count | Quantity::Density => {}
        }
    }

    /// The quantity, unless it is undefined, and the number of values that it rests on.
    fn finish(self, quantity: &Quantity, km2: f64) -> (Option<f64>, u64) {
        match quantity {
            Quantity::Count => (Some(self.points as f64), self.points),
            Quantity::Density => (Some(self.points as f64 / km2), self.points),
            Quantity::Statistic(statistic, _) => (self.moments.get(*statistic), self.moments.count),
            Quantity::Share(_) => (self.moments.get(Statistic::Mean), self.moments.count),
            Quantity::Median(_) => {
                let mut numbers = self.numbers.into_any_order().concat();
                (median(&mut numbers), numbers.len() as u64)
            }
        }
    }
}

/// The middle number, or the mean of the middle two.
fn median(numbers: &mut [f64]) -> Option<f64> {
    let count = numbers.len();
    let (below, &mut upper, _) =
        (count > 0).then(|| numbers.select_nth_unstable_by(count / 2, f64::total_cmp))?;
    let lower = below.iter().copied().reduce(f64::max).filter(|_| count.is_multiple_of(2));
    Some(lower.map_or(upper, |lower| lower.midpoint(upper)))
}

impl Measure {
    /// How many points a change rests on, from those of the matching rows and of the `versus` rows.
    pub fn support_of_change(&self, [own, base]: [f64; 2]) -> f64 {
        match self.change {
            _ if !self.quantity.is_total() => own.min(base),
            Change::Difference => own + base,
            Change::Ratio => base,
        }
    }

    /// The figure of one hexagon or area, from its matching points and its `versus` points. `divisor` is its
    /// `per` attribute, if it has one.
    pub fn figure(
        &self,
        (own, other): (Accumulator, Accumulator),
        km2: f64,
        divisor: Option<f64>,
    ) -> Figure {
        let points = own.points;
        let (mut value, mut support) = own.finish(&self.quantity, km2);
        if self.versus.is_some() {
            let (base, base_support) = other.finish(&self.quantity, km2);
            let is_total = self.quantity.is_total();
            // A place with sales in only one of two years has changed by all of them.
            let pair = if is_total && value.or(base).is_some() {
                Some((value.unwrap_or(0.0), base.unwrap_or(0.0)))
            } else {
                value.zip(base)
            };
            value = pair.map(|(value, base)| match self.change {
                Change::Difference => value - base,
                Change::Ratio => value / base,
            });
            support = self.support_of_change([support, base_support].map(|n| n as f64)) as u64;
        }
        if self.per.is_some() {
            let pair = value.zip(divisor.filter(|&divisor| divisor != 0.0));
            value =
                pair.map(|(value, divisor)| if self.is_ratio() { value } else { value / divisor });
        }
        // Adding zero turns -0 into 0.
        let value = value.filter(|value| value.is_finite()).map(|value| value + 0.0);
        Figure { points, value, support, label: String::new() }
    }
}
