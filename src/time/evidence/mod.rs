//! Whether a column holds times, and how they are written, judged from all of its cells in any order.

mod dates;
mod numbers;
mod reading;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::dates::DateEvidence;
use self::numbers::NumberEvidence;
pub use self::reading::{Claim, Reading};
use super::date::DateOrder;
use super::doubt::Doubt;
use super::format::{AMONG_DATES, Cells, TimeFormat, Times};
use super::number::{self, NumberKind};
use super::parse;
use crate::words::excerpt;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Finding {
    pub times: Option<Times>,
    /// Whether the column holds times of day with no date.
    pub is_clock: bool,
    pub doubts: Vec<Doubt>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Evidence {
    cells: u64,
    numbers: NumberEvidence,
    /// Boxed, since few columns have any dates.
    dates: Option<Box<DateEvidence>>,
    clocks: u64,
    /// The first text that is no time of any kind.
    stray: Option<String>,
}

/// Whether a text is what pandas or MySQL writes for a missing time.
#[inline]
pub fn is_none(text: &str) -> bool {
    text == "NaT" || text.starts_with("0000-00-00")
}

impl Evidence {
    #[inline]
    pub fn observe_number(&mut self, number: f64) {
        self.cells += 1;
        self.numbers.observe(number);
    }

    #[inline]
    pub fn observe_text(&mut self, text: &str) {
        if let Some(number) = number::plain(text) {
            return self.observe_number(number);
        }
        if is_none(text) {
            return;
        }
        self.cells += 1;
        if !(parse::may_be_time(text) && self.observe_time(text)) {
            self.stray.get_or_insert_with(|| excerpt(text));
        }
    }

    /// Records a text if it is a date or a time of day, and says whether it was.
    fn observe_time(&mut self, text: &str) -> bool {
        if let Some(written) = parse::written(text) {
            self.dates.get_or_insert_default().observe(text, &written);
            return true;
        }
        parse::clock_alone(text).inspect(|_| self.clocks += 1).is_some()
    }

    pub fn absorb(&mut self, later: Self) {
        self.cells += later.cells;
        self.numbers.absorb(&later.numbers);
        if let Some(dates) = later.dates {
            self.dates.get_or_insert_default().absorb(*dates);
        }
        self.clocks += later.clocks;
        self.stray = self.stray.take().or(later.stray);
    }

    /// The order of day and month, if the column is mostly dates and its own cells show that.
    pub fn shown_order(&self) -> Option<DateOrder> {
        self.dates.as_ref().filter(|dates| dates.cells() * 2 > self.cells)?.shown_order()
    }

    pub fn decide(&self, reading: Reading) -> Finding {
        let dates = self.dates.as_deref().filter(|dates| dates.cells() >= self.clocks);
        let as_dates = dates.map(|dates| self.as_dates(dates, reading)).unwrap_or_default();
        if as_dates != Finding::default() {
            return as_dates;
        }
        if self.clocks > 0 { self.as_clocks(reading) } else { self.as_numbers(reading) }
    }

    /// Whether so many of the cells are times that the column is.
    fn are_enough(&self, times: u64, claim: Claim) -> bool {
        match claim {
            Claim::None | Claim::NamedAsYear => times * 10 >= self.cells * 9,
            Claim::NamedAsTime | Claim::NamedAsDate => times * 2 > self.cells,
            Claim::Stated | Claim::Milliseconds => times > 0,
        }
    }

    fn as_dates(&self, dates: &DateEvidence, reading: Reading) -> Finding {
        // Numbers such as 2004 are years among dates, but a few dates do not make years of all numbers.
        let bare: u64 = AMONG_DATES.into_iter().map(|kind| self.numbers.count(kind)).sum();
        let bare = if bare <= dates.cells() || reading.claim > Claim::None { bare } else { 0 };
        let most = dates.cells() + bare;
        let is_outnumbered = self.numbers.commonest().is_some_and(|(_, count)| count > most);
        if is_outnumbered || (most * 2 <= self.cells && reading.claim < Claim::Stated) {
            return Finding::default();
        }
        let mut doubts = Vec::new();
        let Some(format) = dates.format(reading, &mut doubts) else {
            return Finding { doubts, ..Finding::default() };
        };
        let times = dates.count(format.order) + bare;
        let stray = || self.stray_example(dates.misfit(format.order), &AMONG_DATES);
        if !self.are_enough(times, reading.claim) {
            doubts.retain(|doubt| matches!(doubt, Doubt::BothOrders { .. }));
            doubts.push(Doubt::NearMiss { times, cells: self.cells, example: stray() });
            return Finding { doubts, ..Finding::default() };
        }
        if times < self.cells {
            doubts.push(Doubt::Strays { cells: self.cells - times, example: stray() });
        }
        let numbers =
            AMONG_DATES.into_iter().filter_map(|kind| self.numbers.range(kind, format.zone));
        let range =
            numbers.flatten().chain(dates.extremes(format)).map(|end| [end; 2]).reduce(widest);
        let exact = dates.exact_type().filter(|_| dates.count(format.order) == self.cells);
        let times = range.map(|range| Times { format, range, has_clock: dates.has_clock, exact });
        Finding { times, is_clock: false, doubts }
    }

    fn as_clocks(&self, reading: Reading) -> Finding {
        let strays = self.cells - self.clocks;
        let is_named = reading.claim >= Claim::NamedAsTime;
        let is_clock = strays == 0 || (is_named && self.are_enough(self.clocks, Claim::None));
        let doubt = (is_clock && strays > 0)
            .then(|| Doubt::Strays { cells: strays, example: self.stray_example(None, &[]) });
        Finding { times: None, is_clock, doubts: doubt.into_iter().collect() }
    }

    fn as_numbers(&self, reading: Reading) -> Finding {
        let Reading { claim, zone, .. } = reading;
        let Some(kind) = self.numbers.kind(claim, self.cells) else { return Finding::default() };
        let order = reading.order.unwrap_or(DateOrder::Dmy);
        let format = TimeFormat { cells: Cells::Numbers(kind), zone, ..TimeFormat::text(order) };
        let read = if kind.per_second().is_some() { &NumberKind::ALL[..] } else { &[kind] };
        let strays = self.cells - self.numbers.readable(kind);
        let doubt = (strays > 0)
            .then(|| Doubt::Strays { cells: strays, example: self.stray_example(None, read) });
        let times = self.numbers.range(kind, zone).map(|range| Times::new(format, range));
        Finding { times, is_clock: false, doubts: doubt.into_iter().collect() }
    }

    /// A cell that is no time, where only numbers of the `kinds` are. `date` is one in another order.
    fn stray_example(&self, date: Option<&str>, kinds: &[NumberKind]) -> String {
        let number = || self.numbers.example_outside(kinds).map(|number| number.to_string());
        let text = self.stray.as_deref().or(date).map(str::to_owned);
        text.or_else(number).unwrap_or_else(|| "a time of another form".to_owned())
    }
}

fn widest([a, b]: [f64; 2], [c, d]: [f64; 2]) -> [f64; 2] {
    [a.min(c), b.max(d)]
}
