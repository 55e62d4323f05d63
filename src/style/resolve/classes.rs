//! Fits classes or a gradient to a variable's values, and labels and colours them.

use super::cuts::Values;
use super::scale::{Class, Classes, Gradient};
use crate::advice::{Colour, MapType};
use crate::measure::{Measure, Notation};
use crate::style::look::Breaks;
use crate::style::options::Options;
use crate::style::palette;
use crate::summary::Distribution;
use crate::words::significant;

const CLASSES: usize = 7;
/// The classes on each side of no change.
const ARM: usize = 3;
/// The steps of a gradient. It has an even number, so that a stop can lie at no change.
const STEPS: usize = 4;
/// A gradient leaves out this share of the weight at each end, which takes the end's colour.
const TAIL: f64 = 0.03;

pub struct Classing<'a> {
    pub options: &'a Options,
    pub distribution: &'a Distribution,
    pub notation: Notation,
    /// Whether the marks have no other values than the distribution's, as they may under `fit`.
    pub is_exhaustive: bool,
}

impl Classing<'_> {
    pub fn classes(&self) -> Classes {
        let sorted = self.distribution.sorted();
        let values = Values { sorted: &sorted, zone: self.notation.zone };
        let has_few =
            sorted.len() <= CLASSES && self.options.breaks.is_none() && self.centre().is_none();
        let mut cuts = match (&self.options.breaks, self.distribution.extremes.0) {
            (Some(Breaks::At(cuts)), _) => cuts.clone(),
            (_, None) => Vec::new(),
            _ if has_few => {
                sorted.windows(2).map(|two| values.roundest(two[0].0, two[1].0)).collect()
            }
            _ if let Some(centre) = self.centre() => self.diverging_cuts(values, centre),
            (_, Some(range)) => self.sequential_cuts(values, range),
        };
        let mut colours = self.colours(&cuts);
        // The limits of the first class and the last, where those lie on one side of the centre.
        let mut ends = [None; 2];
        if let Some([least, most]) = self.distribution.extremes.0.filter(|_| !self.are_given()) {
            let [unused, used] = [least, most].map(|end| cuts.partition_point(|&cut| cut <= end));
            if self.centre().is_some() && self.is_exhaustive {
                ends = [cuts[..unused].last().copied(), cuts.get(used).copied()];
            }
            cuts.truncate(used);
            cuts.drain(..unused);
            colours.drain(..unused);
        }
        let label = |place: usize| match sorted.get(place) {
            Some(&(only, _)) if has_few && self.is_exhaustive => self.notation.rounded(only),
            _ => self.label(
                cuts[..place].last().copied().or(ends[0]),
                cuts.get(place).copied().or(ends[1]),
            ),
        };
        let starts = std::iter::once(f64::MIN).chain(cuts.iter().copied());
        let class = |(place, (from, colour))| Class { from, label: label(place), colour };
        Classes {
            list: starts.zip(colours).enumerate().map(class).collect(),
            missing: Some(self.missing_colour()),
            has_missing: self.distribution.has_missing,
        }
    }

    pub fn gradient(&self) -> Gradient {
        let sorted = self.distribution.sorted();
        let values = Values { sorted: &sorted, zone: self.notation.zone };
        let mut stops = match self.centre() {
            _ if sorted.is_empty() => Vec::new(),
            Some(centre) => self.diverging_stops(values, centre),
            None => self.sequential_stops(values),
        };
        stops.dedup();
        if stops.len() < 2 || !stops.is_sorted() {
            let middle = self.centre().or(stops.first().copied()).unwrap_or(0.0);
            stops = vec![middle - 1.0, middle, middle + 1.0];
        }
        Gradient { stops, ramp: self.options.ramp, notation: self.notation }
    }

    fn are_given(&self) -> bool {
        matches!(self.options.breaks, Some(Breaks::At(_)))
    }

    fn is_ratio(&self) -> bool {
        self.options.by.measure().is_some_and(Measure::is_ratio)
    }

    /// Whether every value is a whole number, so that a class can be labelled by its last.
    fn are_whole(&self) -> bool {
        let is_unscaled = self.notation.zone.is_none() && self.notation.factor <= 1.0;
        !self.distribution.has_fractions && is_unscaled && self.is_exhaustive
    }

    /// The value that takes a diverging ramp's middle: no change, or else zero if the values pass it.
    fn centre(&self) -> Option<f64> {
        let passes_zero = self.distribution.extremes.0.is_some_and(|[a, b]| a < 0.0 && 0.0 < b);
        let no_change = self.options.by.measure().and_then(Measure::no_change);
        no_change.or((self.options.ramp.is_diverging() && passes_zero).then_some(0.0))
    }

    fn sequential_cuts(&self, values: Values, range @ [least, most]: [f64; 2]) -> Vec<f64> {
        let mut cuts = match self.options.breaks {
            Some(Breaks::Equal) => values.equal_cuts(range, CLASSES, self.are_whole()),
            Some(Breaks::Log) if values.zone.is_none() => values.log_cuts(most, CLASSES),
            _ => values.quantile_cuts(CLASSES),
        };
        // No class mixes gains with losses.
        if least < 0.0 && 0.0 < most && values.zone.is_none() {
            cut_at_zero(&mut cuts, self.options.breaks.is_none());
        }
        // Two areas with the same label should not differ in colour.
        let is_coarse = |cut: &f64| self.notation.rounded(*cut) == self.notation.exact(*cut);
        if self.options.map_type == MapType::Areas
            && cuts.iter().filter(|cut| is_coarse(cut)).count() > 2
        {
            cuts.retain(is_coarse);
        }
        if self.are_whole() {
            for cut in &mut cuts {
                *cut = cut.ceil();
            }
        }
        cuts.dedup();
        cuts
    }

    /// How far each value is from the centre, in rising order. A halving is as far as a doubling.
    fn distances(&self, values: Values, centre: f64) -> Vec<(f64, u64)> {
        let distance = |value: f64| match value {
            0.0..1.0 if self.is_ratio() => 1.0 / value - 1.0,
            _ => (value - centre).abs(),
        };
        let each = values.sorted.iter().map(|&(value, weight)| (distance(value), weight));
        let mut all: Vec<_> = each.filter(|entry| entry.0.is_finite()).collect();
        all.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let merged = |same: &[(f64, u64)]| (same[0].0, same.iter().map(|entry| entry.1).sum());
        all.chunk_by(|a, b| a.0.total_cmp(&b.0).is_eq()).map(merged).collect()
    }

    /// The values that lie at `distance` below the centre and above it.
    fn either_side(&self, centre: f64, distance: f64) -> [f64; 2] {
        let above = significant(centre + distance, 14);
        if self.is_ratio() {
            [significant(1.0 - significant(1.0 - 1.0 / above, 2), 14), above]
        } else {
            [centre - distance, above]
        }
    }

    /// Cuts at the same distances on both sides of a middle class, which holds the centre.
    fn diverging_cuts(&self, values: Values, centre: f64) -> Vec<f64> {
        let sorted = self.distances(values, centre);
        let distances = Values { sorted: &sorted, zone: None };
        let most = sorted.last().map_or(0.0, |entry| entry.0);
        let mut steps = match self.options.breaks {
            _ if most == 0.0 => Vec::new(),
            Some(Breaks::Equal) => distances.equal_cuts([0.0, most], ARM + 1, self.are_whole()),
            Some(Breaks::Log) => distances.log_cuts(most, ARM + 1),
            _ => distances.quantile_cuts(ARM + 1),
        };
        // Where all the values are far from the centre, none may look like no change.
        let typical = if most > 0.0 { distances.quantile(0.5) } else { 0.0 };
        if typical > 0.0 && steps.first().is_none_or(|&first| first > 0.7 * typical) {
            steps.insert(0, distances.roundest(typical / 4.0, typical / 2.0));
            if steps.len() > ARM {
                steps.remove(2);
            }
        } else if steps.is_empty() {
            steps.push(if most > 0.0 { distances.roundest(most / 4.0, most / 2.0) } else { 1.0 });
        }
        let sides = |step: f64| match self.either_side(centre, step) {
            // A class holds its least value, so among whole numbers the mirror of 5 is -4.
            [below, above] if self.are_whole() => [below.floor() + 1.0, above.ceil()],
            both => both,
        };
        let mut cuts: Vec<f64> = steps.into_iter().flat_map(sides).collect();
        cuts.sort_unstable_by(f64::total_cmp);
        cuts.dedup();
        cuts
    }

    fn sequential_stops(&self, values: Values) -> Vec<f64> {
        let [low, high] = [TAIL, 1.0 - TAIL].map(|share| values.quantile(share));
        let [low, high] =
            if low < high { [low, high] } else { [0.0, 1.0].map(|end| values.quantile(end)) };
        let is_total = self.options.by.measure().is_some_and(|measure| measure.quantity.is_total());
        let margin = (high - low) / 8.0;
        // Totals are skewed as densities are, and mean nothing without their zero.
        let first = if is_total && low > 0.0 { 0.0 } else { values.roundest(low - margin, low) };
        let last = values.roundest(high.next_down(), high + margin);
        let inner = match self.options.breaks {
            Some(Breaks::Log) if values.zone.is_none() => values.log_cuts(last, STEPS),
            Some(Breaks::Quantile) => values.quantile_cuts(STEPS),
            None if is_total => values.quantile_cuts(STEPS),
            _ if values.zone.is_some() => values.equal_cuts([first, last], 2, false),
            _ => return Self::even_stops(values, [low, high]),
        };
        let mut inner: Vec<_> =
            inner.into_iter().filter(|&stop| first < stop && stop < last).collect();
        if first < 0.0 && 0.0 < last && values.zone.is_none() {
            cut_at_zero(&mut inner, true);
        }
        std::iter::once(first).chain(inner).chain([last]).collect()
    }

    /// Stops a round step apart that take in a range.
    fn even_stops(values: Values, range @ [low, high]: [f64; 2]) -> Vec<f64> {
        let inner = values.equal_cuts(range, STEPS + 1, false);
        let [first, second, ..] = inner[..] else { return vec![low, high] };
        let last = inner[inner.len() - 1];
        let [before, after] = [first - (second - first), last + (second - first)];
        let after = (last < high).then(|| significant(after, 13));
        let before =
            if before.abs() < (second - first) / 1e6 { 0.0 } else { significant(before, 13) };
        std::iter::once(before).chain(inner).chain(after).collect()
    }

    fn diverging_stops(&self, values: Values, centre: f64) -> Vec<f64> {
        let sorted = self.distances(values, centre);
        let distances = Values { sorted: &sorted, zone: None };
        if sorted.is_empty() {
            return Vec::new();
        }
        // Smoothing evens out much of the scatter of the hexagons that the values come from.
        let far = distances.quantile(0.8).max(f64::MIN_POSITIVE) / 2.0;
        let half = distances.roundest(far * 0.8, far * 1.25);
        let [[low, high], [lowest, highest]] =
            [half, 2.0 * half].map(|by| self.either_side(centre, by));
        vec![lowest, low, centre, high, highest]
    }

    /// The colour of each class that the cuts make.
    fn colours(&self, cuts: &[f64]) -> Vec<Colour> {
        let ramp = self.options.ramp;
        let Some(centre) = self.centre() else {
            let tiles_the_map = matches!(
                self.options.map_type,
                MapType::Hexbin | MapType::Areas | MapType::Heatmap
            );
            let count = cuts.len() + 1;
            return if tiles_the_map {
                ramp.receding_classes(count).collect()
            } else {
                ramp.classes(count).collect()
            };
        };
        // A cut at the centre itself leaves no middle class, unless that class is the centre alone.
        let is_centre_alone = self.are_whole() && cuts.contains(&(centre + 1.0));
        let has_middle = !cuts.contains(&centre) || is_centre_alone;
        let below = cuts.partition_point(|&cut| cut <= centre);
        let above = cuts.len() + 1 - below - usize::from(has_middle);
        let position = |place: usize| {
            let rank = place as f64 - below as f64 + f64::from(!has_middle && place >= below);
            0.5 + 0.5 * rank / below.max(above).max(1) as f64
        };
        (0..=cuts.len()).map(|place| ramp.colour(position(place))).collect()
    }

    /// The label of the class from `from` up to `until`. It is empty if no mark can be in it.
    fn label(&self, from: Option<f64>, until: Option<f64>) -> String {
        let text = |value| self.notation.exact(value);
        let is_time = self.notation.zone.is_some();
        let range = self.distribution.extremes.0;
        let is_whole = |cut: f64| self.are_whole() && cut.fract() == 0.0;
        match (from, until, range) {
            (None, None, None) => String::new(),
            (None, None, Some([least, most])) if least < most => {
                format!("{} to {}", self.notation.rounded(least), self.notation.rounded(most))
            }
            (None, None, Some([only, _])) => self.notation.rounded(only),
            (None, Some(until), _) if is_time => format!("before {}", text(until)),
            (None, Some(until), Some([least, _]))
                if is_whole(until) && (0.5..=1.0).contains(&(until - least)) =>
            {
                text(least)
            }
            (None, Some(until), _) if is_whole(until) && self.centre().is_some() => {
                format!("{} or less", text(until - 1.0))
            }
            (None, Some(until), _) => format!("under {}", text(until)),
            (Some(from), None, _) if is_time => format!("{} or later", text(from)),
            (Some(from), None, _) => format!("{} or more", text(from)),
            (Some(from), Some(until), _) if is_whole(from) && is_whole(until) => match until - from
            {
                ..=1.0 => text(from),
                _ => format!("{} to {}", text(from), text(until - 1.0)),
            },
            (Some(from), Some(until), _) => format!("{} to {}", text(from), text(until)),
        }
    }

    /// A neutral colour, which recedes where marks tile the map, and is still seen where they are small.
    fn missing_colour(&self) -> Colour {
        let (ground, grey) = (self.options.tone.ground(), palette::of(self.options.tone).other);
        match self.options.map_type {
            MapType::Scatter | MapType::Dots | MapType::Bubble => ground.land.mix(grey, 0.7),
            // A diverging ramp's middle is a faint grey already.
            _ if self.options.ramp.is_diverging() => ground.land.mix(grey, 0.55),
            _ => ground.land.mix(ground.border, 0.6),
        }
    }
}

/// Adds a cut at zero, in place of the nearest if it `replaces`.
fn cut_at_zero(cuts: &mut Vec<f64>, replaces: bool) {
    let nearest = (0..cuts.len()).min_by(|&a, &b| cuts[a].abs().total_cmp(&cuts[b].abs()));
    nearest.filter(|&place| replaces || cuts[place] == 0.0).map(|place| cuts.remove(place));
    cuts.insert(cuts.partition_point(|&cut| cut < 0.0), 0.0);
}
