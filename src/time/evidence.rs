//! Whether a column holds times, judged from all of its cells in any order.

use serde::{Deserialize, Serialize};

use super::parse::{DateOrder, readings};

/// How a column of times is read.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Times {
    pub order: DateOrder,
    /// The earliest and the latest time.
    pub range: [f64; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub enum Finding {
    Times(Times),
    /// Day and month cannot be told apart in any cell. Holds one such cell as an example.
    Ambiguous(String),
    Other,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Evidence {
    /// For each [`DateOrder`], the range so far, unless some cell has ruled it out.
    ranges: [Option<[f64; 2]>; 2],
    /// The first cell that the two orders read differently.
    ambiguous: Option<String>,
    /// The number of cells examined.
    pub cells: u64,
}

impl Default for Evidence {
    fn default() -> Self {
        Self { ranges: [Some([f64::MAX, f64::MIN]); 2], ambiguous: None, cells: 0 }
    }
}

impl Evidence {
    #[inline]
    pub fn observe(&mut self, text: &str) {
        if self.ranges.iter().any(Option::is_some) {
            self.read(text);
        }
    }

    fn read(&mut self, text: &str) {
        // pandas and MySQL write these values for a missing time.
        if text == "NaT" || text.starts_with("0000-00-00") {
            return self.cells += 1;
        }
        let times = readings(text).unwrap_or_default();
        let differs = self.ambiguous.is_none() && times[0] != times[1];
        self.absorb(Self {
            ranges: times.map(|time| time.map(|time| [time; 2])),
            ambiguous: differs.then(|| text.to_owned()),
            cells: 1,
        });
    }

    pub fn absorb(&mut self, later: Self) {
        for (range, more) in self.ranges.iter_mut().zip(later.ranges) {
            *range = range.zip(more).map(|([a, b], [c, d])| [a.min(c), b.max(d)]);
        }
        self.ambiguous = self.ambiguous.take().or(later.ambiguous);
        self.cells += later.cells;
    }

    /// Decides whether the column holds times. `preferred` settles a column that both date orders fit.
    pub fn decide(self, preferred: Option<DateOrder>) -> Finding {
        let order = match (self.ranges, self.ambiguous, preferred) {
            ([Some(_), Some(_)], _, Some(order)) => order,
            ([Some(_), Some(_)], Some(cell), None) => return Finding::Ambiguous(cell),
            ([Some(_), _], ..) => DateOrder::Dmy,
            _ => DateOrder::Mdy,
        };
        let range = self.ranges[order as usize].filter(|[first, last]| first <= last);
        range.map_or(Finding::Other, |range| Finding::Times(Times { order, range }))
    }
}
