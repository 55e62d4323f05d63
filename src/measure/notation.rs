//! How a variable's values are written in legends and labels.

use super::variable::{Measure, NumberedColumn, Quantity};
use crate::layers::Figure;
use crate::layers::hexbins::Statistic;
use crate::table::ColumnType;
use crate::time::{self, DAY, Zone};
use crate::words::{self, significant};

/// Whole numbers that all lie in this range are probably years, whose thousands are not grouped.
const YEARS: [f64; 2] = [1000.0, 2200.0];

#[derive(Clone, Copy, Debug)]
pub struct Notation {
    /// A value is written as `(value - origin) * factor`. The origin is 1 for a ratio, and otherwise 0.
    origin: f64,
    pub factor: f64,
    /// A currency sign, which goes first, or a percent sign.
    unit: Option<char>,
    /// Whether a positive value has a plus sign.
    is_signed: bool,
    is_grouped: bool,
    /// The map's zone, if the values are instants.
    pub zone: Option<Zone>,
    /// Whether a label gives only the date of an instant.
    omits_time_of_day: bool,
}

impl Notation {
    pub const PLAIN: Self = Self {
        origin: 0.0,
        factor: 1.0,
        unit: None,
        is_signed: false,
        is_grouped: true,
        zone: None,
        omits_time_of_day: false,
    };

    pub fn of_column(found: &NumberedColumn) -> Self {
        let column = &found.column;
        let are_years = column.kind == ColumnType::Integer
            && column.range.is_some_and(|[least, most]| YEARS[0] <= least && most <= YEARS[1]);
        let is_long = |[first, last]: [f64; 2]| last - first > 60.0 * DAY;
        Self {
            unit: column.unit,
            is_grouped: column.unit.is_some() || (column.times.is_none() && !are_years),
            zone: found.zone(),
            omits_time_of_day: column
                .times
                .is_some_and(|times| !times.has_times_of_day() || is_long(times.range)),
            ..Self::PLAIN
        }
    }

    /// `rate_base` is how much of the `per` attribute a rate is given for, such as 100,000.
    pub fn of_measure(measure: &Measure, rate_base: f64) -> Self {
        let is_signed = measure.versus.is_some();
        let percent = Self { factor: 100.0, unit: Some('%'), is_signed, ..Self::PLAIN };
        let own = match &measure.quantity {
            _ if measure.is_percent_change() => return Self { origin: 1.0, ..percent },
            _ if measure.is_ratio() => return Self::PLAIN,
            Quantity::Share(_) if is_signed => Self { unit: None, ..percent },
            Quantity::Share(_) => percent,
            Quantity::Statistic(Statistic::Count, _) => Self::PLAIN,
            quantity => quantity.column().map_or(Self::PLAIN, Self::of_column),
        };
        Self { factor: own.factor * rate_base, is_signed, ..own }
    }

    /// How much of an attribute to give a rate for, from the attribute's median and the rates' median size.
    pub fn rate_base(typical_divisor: f64, typical_rate: f64) -> f64 {
        match typical_divisor {
            _ if typical_rate >= 1.0 => 1.0,
            1e4.. => 1e5,
            1e2.. => 1e3,
            _ => 1.0,
        }
    }

    /// A class's limit, with all its digits.
    pub fn exact(self, value: f64) -> String {
        match self.zone {
            Some(zone) => time::readable(value, zone),
            // Scaling leaves rounding errors in the last few digits.
            None => {
                self.write(significant(value * self.factor, 13) - self.origin * self.factor, 12)
            }
        }
    }

    /// A mark's value: to three significant digits, but with all of its whole part, or under 100 its cents.
    pub fn rounded(self, value: f64) -> String {
        if let Some(zone) = self.zone {
            let text = time::readable(value, zone);
            let date = text.split(' ').next().filter(|_| self.omits_time_of_day);
            return date.unwrap_or(&text).to_owned();
        }
        let shown = (value - self.origin) * self.factor;
        match shown.abs() {
            100.0.. => self.write(shown.round(), 15),
            10.0.. if self.unit.is_some_and(|unit| unit != '%') => self.write(shown, 4),
            _ => self.write(shown, 3),
        }
    }

    pub fn labelled(self, mut figure: Figure) -> Figure {
        figure.label = figure.value.map(|value| self.rounded(value)).unwrap_or_default();
        figure
    }

    fn write(self, shown: f64, digits: i32) -> String {
        let size = words::number(significant(shown.abs(), digits));
        let size = if self.is_grouped { size } else { size.replace(',', "") };
        let sign = match shown {
            ..0.0 => "-",
            _ if self.is_signed && shown > 0.0 => "+",
            _ => "",
        };
        match self.unit {
            Some('%') => format!("{sign}{size}%"),
            Some(currency) if size.rsplit_once('.').is_some_and(|(_, cents)| cents.len() == 1) => {
                format!("{sign}{currency}{size}0")
            }
            Some(currency) => format!("{sign}{currency}{size}"),
            None => format!("{sign}{size}"),
        }
    }
}
