//! One facet, and how it codes a value.

use serde::{Deserialize, Serialize};

use crate::table::{Column, Value};
use crate::time::{TimeFormat, TimePart};

/// The limit lets a set of facets fit in the bits of a `u128`.
pub const MOST_FACETS: usize = 128;
pub const MOST_LEVELS: usize = 250;
/// The level and the bin of a missing value, and of a name too rare to have its own.
pub const MISSING: u8 = u8::MAX;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Facet {
    /// The column's number in packed rows.
    pub column: usize,
    /// Whether the facet only restates where a point is, as a district or a postal code does.
    pub positional: bool,
    pub scale: Scale,
    /// For a time column: the part that the facet codes, such as the month, and how cells are read.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<(TimePart, TimeFormat)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scale {
    /// Text values, each its own level and bin. They are sorted, except for months and weekdays.
    Names(Vec<String>),
    /// Ranges of numbers, in ascending order.
    Ranges(Vec<Range>),
}

/// One level of a numeric facet: the least and greatest of the sampled values in it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Range {
    pub min: f64,
    pub max: f64,
    pub bin: u8,
}

impl Facet {
    pub fn is_numeric(&self) -> bool {
        matches!(self.scale, Scale::Ranges(_))
    }

    pub fn levels(&self) -> usize {
        match &self.scale {
            Scale::Names(names) => names.len(),
            Scale::Ranges(ranges) => ranges.len(),
        }
    }

    pub fn bins(&self) -> usize {
        usize::from(self.bin((self.levels() - 1) as u8)) + 1
    }

    /// The facet's name in requests and answers, such as `price` or `month(time)`.
    pub fn name(&self, columns: &[Column]) -> String {
        let name = &columns[self.column].name;
        self.part.map_or_else(|| name.clone(), |(part, _)| format!("{}({name})", part.name()))
    }

    /// A cell's value as a number. For a time facet, this is the month, the weekday or the hour.
    pub fn number(&self, value: Value) -> Option<f64> {
        match self.part {
            Some((part, format)) => Some(part.of(value.instant(format)?, format.zone).into()),
            None => value.number(),
        }
    }

    pub fn level(&self, value: Value) -> u8 {
        let level = match &self.scale {
            Scale::Names(_) if self.part.is_some() => {
                self.number(value).map(|n| (n as usize).wrapping_sub(1))
            }
            Scale::Names(names) => {
                let text = value.text();
                names.binary_search_by(|name| name.as_str().cmp(&text)).ok()
            }
            Scale::Ranges(ranges) => {
                self.number(value).map(|n| ranges[1..].partition_point(|range| range.min <= n))
            }
        };
        level.filter(|&level| level < self.levels()).map_or(MISSING, |level| level as u8)
    }

    /// Like `level`, but a number that falls between two ranges is [`MISSING`], so that a level's
    /// description is true of every point that has the level.
    pub fn exact_level(&self, value: Value) -> u8 {
        let level = self.level(value);
        let Scale::Ranges(ranges) = &self.scale else { return level };
        let is_inside = |(&Range { min, max, .. }, number): (&Range, f64)| {
            let is_open = min < max && (number < min || usize::from(level) + 1 == ranges.len());
            is_open || (min..=max).contains(&number)
        };
        let range = ranges.get(usize::from(level));
        if range.zip(self.number(value)).is_some_and(is_inside) { level } else { MISSING }
    }

    pub fn bin(&self, level: u8) -> u8 {
        match &self.scale {
            Scale::Names(names) if usize::from(level) < names.len() => level,
            Scale::Names(_) => MISSING,
            Scale::Ranges(ranges) => ranges.get(usize::from(level)).map_or(MISSING, |r| r.bin),
        }
    }

    /// Whether a facet from a store can be used without further checks.
    pub fn is_sound(&self, columns: usize) -> bool {
        let rises = |ranges: &[Range]| {
            let steps_by_one = |pair: &[Range]| pair[1].bin.wrapping_sub(pair[0].bin) <= 1;
            ranges[0].bin == 0 && ranges.windows(2).all(steps_by_one)
        };
        self.column < columns
            && (1..=MOST_LEVELS).contains(&self.levels())
            && !matches!(&self.scale, Scale::Ranges(ranges) if !rises(ranges))
    }
}
