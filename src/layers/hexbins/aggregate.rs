//! Figures about a numeric column in each hexagon.

use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistic {
    Count,
    Sum,
    Mean,
    Min,
    Max,
}

impl Statistic {
    const ALL: [Self; 5] = [Self::Count, Self::Sum, Self::Mean, Self::Min, Self::Max];

    pub fn name(self) -> &'static str {
        match self {
            Self::Count => "count",
            Self::Sum => "sum",
            Self::Mean => "mean",
            Self::Min => "min",
            Self::Max => "max",
        }
    }
}

impl FromStr for Statistic {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        crate::words::one_of(name, "aggregates", Self::ALL, Self::name)
    }
}

#[derive(Clone, Debug)]
pub struct Aggregate {
    /// The property's name, such as `mean_price`.
    pub name: String,
    pub statistic: Statistic,
    /// Which of the table's measures it describes.
    pub measure: usize,
}

/// Raw sums over the values that are not missing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moments {
    count: u64,
    sum: f64,
    min: f64,
    max: f64,
}

impl Default for Moments {
    fn default() -> Self {
        Self { count: 0, sum: 0.0, min: f64::MAX, max: f64::MIN }
    }
}

impl Moments {
    #[inline]
    pub fn add(&mut self, value: f64) {
        if !value.is_nan() {
            self.count += 1;
            self.sum += value;
            self.min = self.min.min(value);
            self.max = self.max.max(value);
        }
    }

    /// With no values there is a count, but nothing else.
    pub fn get(&self, statistic: Statistic) -> Option<f64> {
        let value = match statistic {
            Statistic::Count => return Some(self.count as f64),
            Statistic::Sum => self.sum,
            Statistic::Mean => self.sum / self.count as f64,
            Statistic::Min => self.min,
            Statistic::Max => self.max,
        };
        (self.count > 0 && value.is_finite()).then_some(value)
    }
}
