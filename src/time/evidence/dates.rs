//! The order, the centuries and the range of a column's dates.

use std::collections::BTreeMap;

use chrono::Datelike;
use serde::{Deserialize, Serialize};

use super::reading::Reading;
use crate::time::date::DateOrder::{self, Dmy, Mdy, Ymd};
use crate::time::date::{Date, Dates, POSIX_FIRST_YEAR, full_year};
use crate::time::doubt::Doubt;
use crate::time::format::{TimeFormat, TimeType};
use crate::time::names;
use crate::time::parse::{self, Written, WrittenZone};
use crate::time::zone::{Zone, naive};
use crate::words::excerpt;

/// Two digits stand for a year past this one only if that shortens the column's span.
const LAST_LIKELY_YEAR: i32 = 2039;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DateEvidence {
    /// The cells that read alike in every order, and the others that fit each [`DateOrder`].
    plain: Tally,
    by_order: [Tally; 3],
    /// How many cells depend on the order.
    ordered: u64,
    examples: Examples,
    pub has_clock: bool,
    /// The least type that holds all the cells.
    widest: TimeType,
    /// Whether a cell is a period, or finer than a microsecond.
    has_inexact: bool,
}

/// The first cell of each sort.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Examples {
    ordered: Option<String>,
    /// A cell that day first and month first read differently.
    differing: Option<String>,
    /// A cell that does not fit each order.
    misfits: [Option<String>; 3],
    day_first_only: Option<String>,
    month_first_only: Option<String>,
    no_usual_order: Option<String>,
    shared_zone_name: Option<String>,
    /// A cell such as `2008-09`, which is a month or two years, and one that is not such.
    span_of_years: Option<String>,
    no_span_of_years: Option<String>,
}

/// A count of cells, with the earliest and the latest of each group that a century or a zone moves as one.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Tally {
    count: u64,
    ends: BTreeMap<Group, [(f64, String); 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Group {
    short_year: Option<u8>,
    has_zone: bool,
}

impl Tally {
    fn add(&mut self, text: &str, written: &Written, date: Date) {
        let Some(instant) = written.instant(date, POSIX_FIRST_YEAR, Zone::UTC) else { return };
        let group =
            Group { short_year: date.short_year(), has_zone: written.zone != WrittenZone::None };
        self.count += 1;
        self.widen(group, instant, text);
    }

    fn widen(&mut self, group: Group, instant: f64, text: &str) {
        let new = || [(); 2].map(|()| (instant, text.to_owned()));
        let [first, last] = self.ends.entry(group).or_insert_with(new);
        let end = if instant < first.0 {
            first
        } else if instant > last.0 {
            last
        } else {
            return;
        };
        end.0 = instant;
        text.clone_into(&mut end.1);
    }

    fn absorb(&mut self, other: Self) {
        self.count += other.count;
        for (group, ends) in other.ends {
            for (instant, text) in ends {
                self.widen(group, instant, &text);
            }
        }
    }
}

impl DateEvidence {
    pub fn observe(&mut self, text: &str, written: &Written) {
        let note = |example: &mut Option<String>, applies: bool| {
            if applies && example.is_none() {
                *example = Some(text.to_owned());
            }
        };
        self.has_clock |= written.clock.is_some_and(|micros| micros > 0);
        self.widest = self.widest.max(match (written.zone, written.clock) {
            (WrittenZone::None, None) => TimeType::Date,
            (WrittenZone::None, Some(_)) => TimeType::Local,
            _ => TimeType::Instant,
        });
        self.has_inexact |= written.has_end
            || matches!(written.dates, Dates::Plain(date) if date.is_start)
            || has_nanoseconds(text);
        let is_shared = matches!(written.zone, WrittenZone::Abbreviated((name, _)) if names::meanings(name).is_some());
        note(&mut self.examples.shared_zone_name, is_shared);
        let is_span = may_be_span_of_years(text);
        note(&mut self.examples.span_of_years, is_span);
        note(&mut self.examples.no_span_of_years, !is_span);
        let (each, has_usual_order) = match written.dates {
            Dates::Plain(date) => return self.plain.add(text, written, date),
            Dates::ByOrder { each, has_usual_order } => (each, has_usual_order),
        };
        self.ordered += 1;
        for (order, date) in each.into_iter().enumerate() {
            date.inspect(|&date| self.by_order[order].add(text, written, date));
            note(&mut self.examples.misfits[order], date.is_none());
        }
        let [day_first, month_first, _] = each;
        note(&mut self.examples.ordered, true);
        note(&mut self.examples.differing, day_first != month_first);
        note(&mut self.examples.day_first_only, day_first.is_some() && month_first.is_none());
        note(&mut self.examples.month_first_only, month_first.is_some() && day_first.is_none());
        note(&mut self.examples.no_usual_order, !has_usual_order);
    }

    pub fn absorb(&mut self, mut later: Self) {
        self.plain.absorb(later.plain);
        self.by_order.iter_mut().zip(later.by_order).for_each(|(own, more)| own.absorb(more));
        self.ordered += later.ordered;
        self.has_clock |= later.has_clock;
        self.widest = self.widest.max(later.widest);
        self.has_inexact |= later.has_inexact;
        for (own, more) in self.examples.each().zip(later.examples.each()) {
            *own = own.take().or(more.take());
        }
    }

    /// The number of cells that are dates in some order.
    pub fn cells(&self) -> u64 {
        self.plain.count + self.ordered
    }

    pub fn count(&self, order: DateOrder) -> u64 {
        self.plain.count + self.by_order[order as usize].count
    }

    /// The type that holds all the dates with nothing lost, if one does.
    pub fn exact_type(&self) -> Option<TimeType> {
        (!self.has_inexact).then_some(self.widest)
    }

    pub fn misfit(&self, order: DateOrder) -> Option<&str> {
        self.examples.misfits[order as usize].as_deref()
    }

    /// The orders that fit the most cells.
    fn best_orders(&self) -> Vec<DateOrder> {
        let most = DateOrder::ALL.map(|order| self.count(order)).into_iter().max();
        DateOrder::ALL.into_iter().filter(|&order| Some(self.count(order)) == most).collect()
    }

    pub fn shown_order(&self) -> Option<DateOrder> {
        if let [only] = self.best_orders()[..] { Some(only) } else { None }
    }

    /// How to read the dates, unless their order cannot be told. Adds to `doubts` what is unsure.
    pub fn format(&self, reading: Reading, doubts: &mut Vec<Doubt>) -> Option<TimeFormat> {
        let order = self.order(reading, doubts)?;
        let first_year = self.first_year(order, doubts);
        let format = TimeFormat { first_year, zone: reading.zone, ..TimeFormat::text(order) };
        if let Some(cell) = &self.examples.shared_zone_name
            && let Some(WrittenZone::Abbreviated((name, _))) =
                parse::written(cell).map(|own| own.zone)
            && let Some(instant) = format.literal(cell)
            && reading.zone.offset_called(name, reading.zone.to_local(instant)).is_none()
        {
            doubts.push(Doubt::SharedZoneName(name.to_owned()));
        }
        if let Examples { span_of_years: Some(cell), no_span_of_years: None, .. } = &self.examples {
            doubts.push(Doubt::MayBeYears(cell.clone()));
        }
        Some(format)
    }

    fn order(&self, reading: Reading, doubts: &mut Vec<Doubt>) -> Option<DateOrder> {
        let Examples { day_first_only, month_first_only, no_usual_order, .. } = &self.examples;
        let cell = |example: &Option<String>| excerpt(example.as_deref().unwrap_or_default());
        let best = self.best_orders();
        if self.count(best[0]) < self.cells()
            && day_first_only.is_some()
            && month_first_only.is_some()
        {
            let [day_first, month_first] = [day_first_only, month_first_only].map(cell);
            doubts.push(Doubt::BothOrders { day_first, month_first });
            return reading.order.or(self.shown_order());
        }
        let told = [reading.order, reading.sibling_order]
            .into_iter()
            .flatten()
            .find(|order| best.contains(order));
        let year_may_be_first = self.ordered > 0 && best.len() > 1 && best.contains(&Ymd);
        match (told, &best[..]) {
            (Some(order), _) => return Some(order),
            _ if year_may_be_first && no_usual_order.is_some() => {
                doubts.push(Doubt::UnknownYearPlace(cell(no_usual_order)));
                return None;
            }
            (_, [Dmy, Mdy, ..]) if self.examples.differing.is_some() => {
                doubts.push(Doubt::UnknownOrder(cell(&self.examples.differing)));
                return None;
            }
            _ if year_may_be_first => {
                doubts.push(Doubt::YearMayBeFirst(cell(&self.examples.ordered)));
            }
            _ => {}
        }
        Some(best[0])
    }

    fn groups(&self, order: DateOrder) -> impl Iterator<Item = (&Group, &[(f64, String); 2])> {
        self.plain.ends.iter().chain(&self.by_order[order as usize].ends)
    }

    /// The first of the hundred years that make the column's span shortest.
    fn first_year(&self, order: DateOrder, doubts: &mut Vec<Doubt>) -> i32 {
        let short: Vec<i32> =
            self.groups(order).filter_map(|(group, _)| group.short_year.map(i32::from)).collect();
        let full = self.groups(order).filter(|(group, _)| group.short_year.is_none());
        let full: Vec<i32> =
            full.flat_map(|(_, ends)| ends).map(|end| naive(end.0).year()).collect();
        let range = |first_year: i32, others: &[i32]| {
            let years = short
                .iter()
                .map(|&digits| full_year(digits, first_year))
                .chain(others.iter().copied());
            [years.clone().min().unwrap_or(0), years.max().unwrap_or(0)]
        };
        let cost = |&first_year: &i32| {
            let [first, last] = range(first_year, &full);
            let latest = range(first_year, &[])[1];
            (last - first, latest > LAST_LIKELY_YEAR, -latest, first_year != POSIX_FIRST_YEAR)
        };
        let first_year = (1900..=2000).min_by_key(cost).unwrap_or(POSIX_FIRST_YEAR);
        if !short.is_empty() {
            doubts.push(Doubt::ShortYears(range(first_year, &[])));
        }
        first_year
    }

    /// Some instants, among which are the earliest and the latest.
    pub fn extremes(&self, format: TimeFormat) -> impl Iterator<Item = f64> {
        self.groups(format.order)
            .flat_map(|(_, ends)| ends)
            .filter_map(move |end| format.literal(&end.1))
    }
}

fn has_nanoseconds(text: &str) -> bool {
    let past_micros = |(_, fraction): (_, &str)| {
        fraction.bytes().take_while(u8::is_ascii_digit).skip(6).any(|digit| digit != b'0')
    };
    text.len() > "2024-03-05T14:30:00.000Z".len() && text.rsplit_once('.').is_some_and(past_micros)
}

fn may_be_span_of_years(text: &str) -> bool {
    let Some((first, next)) = (text.len() == 7).then(|| text.split_once('-')).flatten() else {
        return false;
    };
    first.parse::<u32>().is_ok_and(|first| next.parse() == Ok((first + 1) % 100))
}

impl Examples {
    fn each(&mut self) -> impl Iterator<Item = &mut Option<String>> {
        let Self {
            ordered,
            differing,
            misfits,
            day_first_only,
            month_first_only,
            no_usual_order,
            shared_zone_name,
            span_of_years,
            no_span_of_years,
        } = self;
        [ordered, differing, day_first_only, month_first_only, no_usual_order, shared_zone_name]
            .into_iter()
            .chain([span_of_years, no_span_of_years])
            .chain(misfits)
    }
}
