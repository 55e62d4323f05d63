//! Round numbers, or round times, at which to cut a variable's values into classes.

use crate::time::{self, Zone};
use crate::words::significant;

/// A cut may move by this share of a class's marks to reach a rounder number.
const SLACK: f64 = 0.2;

/// Some values in rising order, each with its weight.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    pub sorted: &'a [(f64, u64)],
    /// The map's zone, if the values are instants.
    pub zone: Option<Zone>,
}

impl Values<'_> {
    /// The index of the value that `share` of the weight lies at or below. There must be some values.
    fn index_at(self, share: f64) -> usize {
        let mut left = share * self.sorted.iter().map(|entry| entry.1 as f64).sum::<f64>();
        let is_past = |&(_, weight): &(f64, u64)| {
            left -= weight as f64;
            left < 0.0
        };
        self.sorted.iter().position(is_past).unwrap_or(self.sorted.len() - 1)
    }

    pub fn quantile(self, share: f64) -> f64 {
        self.sorted[self.index_at(share)].0
    }

    /// Cuts that give up to `classes` classes of about equal weight. A value that is very common takes one
    /// class, and the rest share the others. There must be some values.
    pub fn quantile_cuts(mut self, classes: usize) -> Vec<f64> {
        let mut cuts = Vec::new();
        for left in (2..=classes).rev() {
            let [mut low, mut high] =
                [1.0 - SLACK, 1.0 + SLACK].map(|by| self.index_at(by / left as f64));
            match low {
                _ if low < high => {}
                0 => high = 1,
                _ => low -= 1,
            }
            let Some(&(above, _)) = self.sorted.get(high) else { break };
            let cut = self.roundest(self.sorted[low].0, above);
            self.sorted = &self.sorted[self.sorted.partition_point(|entry| entry.0 < cut)..];
            cuts.push(cut);
        }
        cuts
    }

    /// The roundest number that is over `low` and at most `high`.
    pub fn roundest(self, low: f64, high: f64) -> f64 {
        let fits = |cut: &f64| low < *cut && *cut <= high;
        let middle = low.midpoint(high);
        let found = match self.zone {
            Some(zone) => {
                let both = time::round_times(middle, zone).zip(time::round_times(high, zone));
                both.flat_map(<[f64; 2]>::from).find(fits)
            }
            None => steps_below(low.abs().max(high.abs()) * 10.0)
                .flat_map(|step| {
                    [
                        step.times((middle / step.size()).round()),
                        step.times((high / step.size()).floor()),
                    ]
                })
                .find(fits),
        };
        found.unwrap_or(high) + 0.0
    }

    /// Cuts a round step apart that give up to `classes` classes between two values.
    pub fn equal_cuts(self, [least, most]: [f64; 2], classes: usize, are_whole: bool) -> Vec<f64> {
        let width = most / classes as f64 - least / classes as f64;
        if self.zone.is_some() {
            let cut = |place: usize| [-SLACK, SLACK].map(|by| least + (place as f64 + by) * width);
            return (1..classes).map(cut).map(|[low, high]| self.roundest(low, high)).collect();
        }
        let multiples = |step: Step| {
            let [first, end] = [least, most].map(|value| (value / step.size()).floor());
            (end - first < classes as f64).then(|| {
                (1..=(end - first) as u32).map(|n| step.times(first + f64::from(n))).collect()
            })
        };
        let steps = steps_below(width * 10.0).flat_map(Step::finer);
        let allowed = steps.take_while(|step| !are_whole || step.size() >= 1.0);
        allowed.map_while(multiples).last().unwrap_or_default()
    }

    /// Cuts about a constant factor apart. Beside positive values, all the others fall in the first class.
    pub fn log_cuts(self, most: f64, classes: usize) -> Vec<f64> {
        if let Some(&(least, _)) = self.sorted.first().filter(|first| first.0 < 0.0 && most <= 0.0)
        {
            let sorted: Vec<_> =
                self.sorted.iter().rev().map(|&(value, weight)| (-value, weight)).collect();
            let mirrored = Values { sorted: &sorted, zone: None }.log_cuts(-least, classes);
            return mirrored.into_iter().rev().map(|cut| -cut).collect();
        }
        let Some(&(least, _)) = self.sorted.iter().find(|entry| entry.0 > 0.0) else {
            return Vec::new();
        };
        let at = |place: f64| least * libm::pow(most / least, place / classes as f64);
        let cut = |place: usize| self.roundest(at(place as f64 - SLACK), at(place as f64 + SLACK));
        (1..classes).map(cut).collect()
    }
}

/// A round number: `digits` times ten to the `power`.
#[derive(Clone, Copy)]
struct Step {
    digits: f64,
    power: i32,
}

impl Step {
    fn size(self) -> f64 {
        self.times(1.0)
    }

    /// A multiple of the step, as near as a double can be to its decimal.
    fn times(self, count: f64) -> f64 {
        let scale = libm::exp10(self.power.abs().into());
        let whole = count * self.digits;
        significant(if self.power < 0 { whole / scale } else { whole * scale }, 15)
    }

    /// This step, and after a 5 also the 2 that lies before the next 1.
    fn finer(self) -> impl Iterator<Item = Self> {
        let two = (self.digits > 1.0).then_some(Self { digits: 2.0, ..self });
        std::iter::once(self).chain(two)
    }
}

/// Steps of 1 and 5 times a power of ten, falling from about `size` as far as a double has digits.
fn steps_below(size: f64) -> impl Iterator<Item = Step> {
    let first = libm::log10(size).clamp(-290.0, 307.0).ceil() as i32;
    let both = |power| [Step { digits: 1.0, power }, Step { digits: 5.0, power: power - 1 }];
    (first - 16..=first).rev().flat_map(both)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn each(values: impl IntoIterator<Item = f64>) -> Vec<(f64, u64)> {
        values.into_iter().map(|value| (value, 1)).collect()
    }

    fn numbers(sorted: &[(f64, u64)]) -> Values<'_> {
        Values { sorted, zone: None }
    }

    #[test]
    fn quantiles_are_round_whatever_the_sign_or_the_offset() {
        let centred = each((-200..200).map(|n| f64::from(n) / 10.0));
        assert_eq!(numbers(&centred).quantile_cuts(4), [-10.0, 0.0, 10.0]);
        let offset = each((0..400).map(|n| 52.3 + f64::from(n) / 1e4));
        assert_eq!(numbers(&offset).quantile_cuts(4), [52.31, 52.32, 52.33]);
    }

    #[test]
    fn a_very_common_value_takes_only_one_class() {
        let sorted = [vec![(0.0, 9000)], each((1..=300).map(f64::from))].concat();
        assert_eq!(numbers(&sorted).quantile_cuts(4), [1.0, 100.0, 200.0]);
    }

    #[test]
    fn equal_and_logarithmic_cuts_are_round() {
        let sorted = each([-3.0, 1.0, 1e4]);
        assert_eq!(numbers(&sorted).equal_cuts([3.0, 97.0], 7, false), [20.0, 40.0, 60.0, 80.0]);
        assert_eq!(numbers(&sorted).equal_cuts([1.0, 3.0], 7, true), [2.0, 3.0]);
        assert_eq!(numbers(&sorted).log_cuts(1e4, 4), [10.0, 100.0, 1000.0]);
    }

    #[test]
    fn times_are_cut_at_the_starts_of_years() {
        let days = each((0..1461).map(|day| f64::from(day) * time::DAY));
        let cuts = Values { sorted: &days, zone: Some(Zone::UTC) }.quantile_cuts(4);
        let texts: Vec<_> = cuts.into_iter().map(|cut| time::readable(cut, Zone::UTC)).collect();
        assert_eq!(texts, ["1971-01-01", "1972-01-01", "1973-01-01"]);
    }
}
