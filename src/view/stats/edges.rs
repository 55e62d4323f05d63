//! Round edges for a histogram's bins.

use std::str::FromStr;

use chrono::{DateTime, Datelike, NaiveDate};

use super::spread::Spread;
use crate::time::{DAY, Zone};

/// The bin widths under a month that a histogram of times may have, in seconds.
const STEPS: [u32; 20] = [
    1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400,
    172_800, 604_800,
];
const MONTH_STEPS: [i32; 13] = [1, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400, 6000, 12_000];
/// Weeks start on a Monday, and the first after the Unix epoch (a Thursday) was four days later.
const FIRST_MONDAY: f64 = 4.0 * DAY;

/// The edges within a power of ten, in tenths, from the finest choice to the coarsest.
const DECADES: [&[u8]; 4] =
    [&[10, 12, 15, 20, 25, 30, 40, 50, 60, 80], &[10, 15, 20, 30, 50, 70], &[10, 20, 50], &[10]];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Spacing {
    #[default]
    Linear,
    /// Applies only to numbers that are not negative. Other columns are spaced evenly.
    Log,
}

impl FromStr for Spacing {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let name_of = |spacing| if spacing == Self::Log { "log" } else { "linear" };
        crate::words::one_of(name, "spacings", [Self::Linear, Self::Log], name_of)
    }
}

/// The rows whose values the bin edges are fitted to. Neither choice depends on the query's box.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EdgesFrom {
    /// All of the map's rows, so that the edges are the same for every filter.
    #[default]
    Map,
    Matches,
}

impl FromStr for EdgesFrom {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let name_of = |rows| if rows == Self::Map { "map" } else { "matches" };
        crate::words::one_of(name, "choices", [Self::Map, Self::Matches], name_of)
    }
}

/// What a column's numbers stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scale {
    Integers,
    Floats,
    /// Seconds since the Unix epoch, to be binned by the calendar of this zone.
    Times(Zone),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Binning {
    /// The most bins, or values, for a column. At least 1.
    pub bins: usize,
    pub spacing: Spacing,
    pub edges: EdgesFrom,
    /// Whether a column of numbers that stand for times is binned as times.
    pub numbers_as_times: bool,
}

impl Binning {
    /// Chooses the edges. A bin includes its lower edge only. The outliers at each end share one wide bin.
    pub(super) fn edges_for(self, spread: Spread, scale: Scale) -> Vec<f64> {
        let [least, most] = spread.all;
        let outer_bins = usize::from(least < spread.bulk[0]) + usize::from(most > spread.bulk[1]);
        let (inner, range) = match self.bins.saturating_sub(outer_bins) {
            0 => (self, spread.all),
            bins => (Self { bins, ..self }, spread.bulk),
        };
        let mut edges = match scale {
            Scale::Times(zone) => inner.of_times(range, spread.are_dates, zone),
            _ => inner.of_numbers(range, scale == Scale::Integers),
        };
        if least < edges[0] {
            edges.insert(0, least);
        }
        if most >= edges[edges.len() - 1] {
            let next = match scale {
                Scale::Times(zone) if spread.are_dates => {
                    zone.to_instant(zone.to_local(most) + DAY)
                }
                _ => most.floor() + 1.0,
            };
            edges.push(next.max(most.next_up()));
        }
        edges
    }

    fn of_numbers(self, range @ [least, most]: [f64; 2], is_integer: bool) -> Vec<f64> {
        if self.spacing == Spacing::Log && least >= 0.0 && most > least {
            let from = if is_integer { least.max(1.0) } else { least.max(most / 1e4) };
            let logarithmic = |tenths: &[u8]| {
                let decades =
                    libm::log10(from).floor() as i32..=libm::log10(most).floor() as i32 + 1;
                let all = decades
                    .flat_map(|power| tenths.iter().map(move |&n| decimal(n.into(), power - 1)));
                let later = all.filter(|&edge| {
                    edge > least && edge >= from && (!is_integer || edge.fract() == 0.0)
                });
                until_past(most, std::iter::once(least).chain(later), self.bins)
            };
            return self.first_fitting(range, DECADES.into_iter().map(logarithmic));
        }
        let finest =
            libm::log10((most - least) / self.bins as f64).floor().clamp(-300.0, 300.0) as i32;
        let finest = if is_integer || most <= least { finest.max(0) } else { finest };
        let steps =
            (finest..finest + 3).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| (digit, power)));
        let even = |(digit, power): (f64, i32)| {
            let near = (least / decimal(digit, power)).floor();
            let edge = move |n: f64| decimal(n * digit, power);
            let first =
                [near + 1.0, near].into_iter().find(|&n| edge(n) <= least).unwrap_or(near - 1.0);
            until_past(most, (0..).map(|n| edge(first + f64::from(n))), self.bins)
        };
        self.first_fitting(range, steps.map(even))
    }

    /// The edges for a range of instants. They are round local times, and follow the calendar.
    fn of_times(self, range @ [first, last]: [f64; 2], are_dates: bool, zone: Zone) -> Vec<f64> {
        let first = zone.to_local(first);
        let from_local = |local: &mut dyn Iterator<Item = f64>| {
            // The local times that a change of clocks skips would put the edges out of order.
            let mut latest = f64::MIN;
            let instants = local.map(|edge| zone.to_instant(edge));
            let rising = instants.filter(|&edge| {
                let rises = edge > latest;
                latest = latest.max(edge);
                rises
            });
            until_past(last, rising, self.bins)
        };
        let even = |step: f64| {
            let start = ((first - FIRST_MONDAY) / step).floor() * step + FIRST_MONDAY;
            from_local(&mut (0..u32::from(u16::MAX)).map(|n| start + f64::from(n) * step))
        };
        let by_months = |step: i32| {
            let day = DateTime::from_timestamp(first.floor() as i64, 0).unwrap_or_default();
            let start = (day.year() * 12 + day.month0() as i32) / step * step;
            let edge = |month: i32| {
                let midnight = NaiveDate::from_ymd_opt(month / 12, month as u32 % 12 + 1, 1)?
                    .and_hms_opt(0, 0, 0)?;
                Some(midnight.and_utc().timestamp() as f64)
            };
            from_local(&mut (start..).step_by(step as usize).map_while(edge))
        };
        let steps = STEPS.into_iter().map(f64::from).filter(|&step| !are_dates || step >= DAY);
        self.first_fitting(range, steps.map(even).chain(MONTH_STEPS.into_iter().map(by_months)))
    }

    /// The first of `choices` that covers the range within the limit on bins, or else a single bin.
    fn first_fitting(
        self,
        [least, most]: [f64; 2],
        mut choices: impl Iterator<Item = Vec<f64>>,
    ) -> Vec<f64> {
        let fits = |edges: &Vec<f64>| {
            edges.len() <= self.bins + 1
                && edges.is_sorted_by(|a, b| a < b)
                && edges.last().is_some_and(|&last| last > most && last.is_finite())
        };
        choices.find(fits).unwrap_or_else(|| vec![least, most.next_up()])
    }
}

/// Takes edges up to and including the first that is past `most`, but no more than `bins + 1`.
fn until_past(most: f64, edges: impl Iterator<Item = f64>, bins: usize) -> Vec<f64> {
    let mut is_past = false;
    edges.take(bins + 1).take_while(|&edge| !std::mem::replace(&mut is_past, edge > most)).collect()
}

/// `digits` × 10^`power`, as the double that its decimal text would be read as.
fn decimal(digits: f64, power: i32) -> f64 {
    let scale = libm::exp10(power.abs().into());
    if power < 0 { digits / scale } else { digits * scale }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::time::{self, DateOrder, TimeFormat};

    fn linear(bins: usize) -> Binning {
        Binning { bins, spacing: Spacing::Linear, edges: EdgesFrom::Map, numbers_as_times: false }
    }

    fn instant(text: &str) -> f64 {
        TimeFormat::text(DateOrder::Dmy).literal(text).unwrap()
    }

    #[test]
    fn edges_of_times_are_round_in_the_maps_zone_across_a_change_of_clocks() {
        let zone: Zone = "Australia/Adelaide".parse().unwrap();
        let edges = |range: [&str; 2]| {
            let edges = linear(3).of_times(range.map(instant), false, zone);
            edges
                .into_iter()
                .map(|edge| time::iso_in(edge, zone)[8..].to_owned())
                .collect::<Vec<_>>()
        };
        assert_eq!(
            edges(["2022-10-01T12:00+09:30", "2022-10-03T12:00+10:30"]),
            ["01T00:00:00+09:30", "02T00:00:00+09:30", "03T00:00:00+10:30", "04T00:00:00+10:30"]
        );
        assert_eq!(
            edges(["2022-10-02T01:10+09:30", "2022-10-02T04:50+10:30"]),
            ["02T01:00:00+09:30", "02T03:00:00+10:30", "02T04:00:00+10:30", "02T05:00:00+10:30"]
        );
    }

    #[test]
    fn edges_are_round() {
        assert_eq!(linear(40).of_numbers([1.0, 5.0], true), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
        assert_eq!(linear(5).of_numbers([-0.15, 0.3], false), [-0.2, 0.0, 0.2, 0.4]);
        let log = Binning { spacing: Spacing::Log, ..linear(5) };
        assert_eq!(log.of_numbers([0.0, 8500.0], true), [0.0, 1.0, 10.0, 100.0, 1000.0, 10_000.0]);
        let times = |range: [&str; 2], bins| {
            let edges = linear(bins).of_times(range.map(instant), true, Zone::UTC);
            edges.into_iter().map(|edge| time::iso(edge)[..10].to_owned()).collect::<Vec<_>>()
        };
        assert_eq!(
            times(["2023-12-31", "2024-02-01"], 3),
            ["2023-12-01", "2024-01-01", "2024-02-01", "2024-03-01"]
        );
        assert_eq!(
            times(["2024-03-05", "2024-03-15"], 3),
            ["2024-03-04", "2024-03-11", "2024-03-18"]
        );
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]

        #[test]
        fn the_bins_cover_any_range(ends: [f64; 2], small in [-1e4..1e4, 0.0..1e10], is_small: bool, bins in 1..200usize, is_log: bool) {
            let [a, b] = if is_small { small } else { ends };
            let (range, spacing) = ([a.min(b), a.max(b)], if is_log { Spacing::Log } else { Spacing::Linear });
            let binning = Binning { spacing, ..linear(bins) };
            for edges in [binning.of_numbers(range, false), binning.of_times(range.map(|n| n.clamp(-6e10, 2e11)), false, Zone::UTC)].iter().take(1 + usize::from(is_small)) {
                prop_assert!((2..=bins + 1).contains(&edges.len()) && edges.is_sorted_by(|a, b| a < b));
                prop_assert!(edges[0] <= range[0] && range[1] < edges[edges.len() - 1]);
            }
        }
    }
}
