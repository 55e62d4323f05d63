//! Recognises a row of totals at the foot of a table.
//!
//! Such a row's coordinates are usually empty or far out of range, which already keeps it off the map.
//! This module catches a row whose sums or means happen to be a valid position.

use super::record::Record;
use crate::grid::LonLat;
use crate::words::plain;

const WORDS: [&str; 20] = [
    "total",
    "totals",
    "grandtotal",
    "subtotal",
    "sum",
    "average",
    "mean",
    "summe",
    "gesamt",
    "insgesamt",
    "mittelwert",
    "totale",
    "totaal",
    "moyenne",
    "promedio",
    "suma",
    "итого",
    "合計",
    "合计",
    "总计",
];

/// The count and the coordinate sums of the positions read so far.
#[derive(Default)]
pub struct Sums {
    count: u64,
    sums: [f64; 2],
}

impl Sums {
    #[inline]
    pub fn add(&mut self, at: LonLat) {
        self.count += 1;
        self.sums = [self.sums[0] + at.lon, self.sums[1] + at.lat];
    }

    /// Whether `record` is a row of totals. `Total` can also be a point's name, so the row must have no other
    /// words although there are several `text_columns`, or be at the other rows' sum or mean, or at zero.
    pub fn are_in(&self, record: &Record, at: LonLat, text_columns: usize) -> bool {
        let texts = (0..record.len).filter_map(|column| (record.cell)(column).as_str());
        let words: Vec<&str> = texts.filter(|text| text.contains(char::is_alphabetic)).collect();
        let is_near = |by: f64| {
            (at.lon - self.sums[0] * by).abs().max((at.lat - self.sums[1] * by).abs()) < 0.006
        };
        let is_derived =
            is_near(0.0) || (self.count > 1 && (is_near(1.0) || is_near(1.0 / self.count as f64)));
        words.first().is_some_and(|word| WORDS.contains(&&*plain(word)))
            && (is_derived || (words.len() == 1 && text_columns > 1))
    }
}
