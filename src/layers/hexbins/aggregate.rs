//! Statistics of a numeric column over each hexagon's points.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::summary::{ExactSum, Extremes, Summary};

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
    pub statistic: Statistic,
    /// The index, among the table's measures, of the column that is aggregated.
    pub measure: usize,
}

impl Aggregate {
    /// The name of an aggregate's property in tiles, such as `mean_price`.
    pub fn name(statistic: Statistic, column: &str) -> String {
        format!("{}_{column}", statistic.name())
    }

    /// Parses names such as `mean_price` into aggregates, and lists each measure's column. Measures are
    /// numbered in order of first mention.
    pub fn named(names: &[String]) -> Option<(Vec<Self>, Vec<&str>)> {
        let (mut aggregates, mut columns) = (Vec::new(), Vec::new());
        for name in names {
            let (statistic, column) = name.split_once('_')?;
            let measure =
                columns.iter().position(|&known| known == column).unwrap_or(columns.len());
            columns.extend((measure == columns.len()).then_some(column));
            aggregates.push(Self { statistic: statistic.parse().ok()?, measure });
        }
        Some((aggregates, columns))
    }
}

/// The count, sum, minimum and maximum of the values that are not missing.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Moments {
    pub count: u64,
    sum: ExactSum,
    min: f64,
    max: f64,
}

impl Default for Moments {
    fn default() -> Self {
        Self { count: 0, sum: ExactSum::default(), min: f64::MAX, max: f64::MIN }
    }
}

impl Summary for Moments {
    fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.sum.merge(other.sum);
        (self.min, self.max) = (self.min.min(other.min), self.max.max(other.max));
    }
}

impl Moments {
    #[inline]
    pub fn add(&mut self, value: f64) {
        if !value.is_nan() {
            // Adding 0 turns −0 into 0, so that it does not matter which of them comes first.
            let value = value + 0.0;
            self.count += 1;
            self.sum.add(value);
            (self.min, self.max) = (self.min.min(value), self.max.max(value));
        }
    }

    /// Adds many values quickly, but only as far as one statistic needs them.
    pub fn add_all(&mut self, values: &[f64], statistic: Statistic) {
        self.count += values.iter().filter(|value| !value.is_nan()).count() as u64;
        if !matches!(statistic, Statistic::Min | Statistic::Max) {
            self.sum.add_all(values);
        } else if let Extremes(Some([min, max])) = Extremes::of(values.iter().copied()) {
            (self.min, self.max) = (self.min.min(min), self.max.max(max));
        }
    }

    /// The value of a statistic. With no values, all but the count are `None`.
    pub fn get(&self, statistic: Statistic) -> Option<f64> {
        let value = match statistic {
            Statistic::Count => return Some(self.count as f64),
            Statistic::Sum => self.sum.value(),
            Statistic::Mean => self.sum.value() / self.count as f64,
            Statistic::Min => self.min,
            Statistic::Max => self.max,
        };
        (self.count > 0 && value.is_finite()).then_some(value)
    }
}
