//! One facet, and how it codes a value.

use serde::{Deserialize, Serialize};

use crate::table::Value;

/// A set of facets fits in the bits of a `u32`.
pub const MOST_FACETS: usize = 32;
pub const MOST_LEVELS: usize = 250;
/// The level and the bin of a missing value, and of a name too rare to have its own.
pub const MISSING: u8 = u8::MAX;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Facet {
    /// As packed rows number it.
    pub column: usize,
    /// It only restates where a point is, as a district or a postal code does.
    pub positional: bool,
    pub scale: Scale,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scale {
    /// Sorted. Each is a level and a bin.
    Names(Vec<String>),
    /// Rising.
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

    pub fn level(&self, value: Value) -> u8 {
        let level = match &self.scale {
            Scale::Names(names) => {
                let text = value.text();
                names.binary_search_by(|name| name.as_str().cmp(&text)).ok()
            }
            Scale::Ranges(ranges) => {
                value.number().map(|n| ranges[1..].partition_point(|range| range.min <= n))
            }
        };
        level.map_or(MISSING, |level| level as u8)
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
