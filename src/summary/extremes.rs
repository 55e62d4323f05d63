//! The least and the greatest of some numbers.

use serde::{Deserialize, Serialize};

use super::merge::Summary;

/// The minimum and the maximum, or `None` while there are no numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Extremes(pub Option<[f64; 2]>);

impl Extremes {
    /// The extremes of `numbers`. NaN stands for a missing number, and is ignored.
    pub fn of(numbers: impl IntoIterator<Item = f64>) -> Self {
        let [mut least, mut most] = [f64::INFINITY, f64::NEG_INFINITY];
        for number in numbers {
            least = if number < least { number } else { least };
            most = if number > most { number } else { most };
        }
        // Adding zero turns -0 into 0, so that the result does not depend on the numbers' order.
        Self((least <= most).then_some([least + 0.0, most + 0.0]))
    }

    pub fn add(&mut self, number: f64) {
        self.merge(Self::of([number]));
    }
}

impl Summary for Extremes {
    fn merge(&mut self, other: Self) {
        *self = Self::of(self.0.into_iter().chain(other.0).flatten());
    }
}
