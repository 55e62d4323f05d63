//! Reads a date's year, month and day, in each order that they may be in.

use chrono::{Datelike, NaiveDate, Weekday};
use serde::{Deserialize, Serialize};

use super::names;
use super::token::Token::{self, Digits, Mark, Word};

/// The order of the numbers in a date such as `03/04/2024` or `03/04/05`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

impl DateOrder {
    pub const ALL: [Self; 3] = [Self::Dmy, Self::Mdy, Self::Ymd];
}

/// The first of the hundred years that two digits stand for in POSIX.
pub const POSIX_FIRST_YEAR: i32 = 1969;

/// A day of the calendar. One whose year has two digits is kept in POSIX's century.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Date {
    day: NaiveDate,
    has_short_year: bool,
    /// Whether this is only the first day of a week, a month or more that was written.
    pub is_start: bool,
}

impl Date {
    fn new(year: &str, month: u32, day: u32) -> Option<Self> {
        let has_short_year = year.len() == 2;
        let number = year.parse().ok().filter(|_| has_short_year || year.len() == 4)?;
        let year = if has_short_year { full_year(number, POSIX_FIRST_YEAR) } else { number };
        let day = NaiveDate::from_ymd_opt(year, month, day)?;
        Some(Self { day, has_short_year, is_start: false })
    }

    fn start_of_month(year: &str, month: u32) -> Option<Self> {
        Some(Self { is_start: true, ..Self::new(year, month, 1)? })
    }

    /// The year's two digits, if it has no more.
    pub fn short_year(self) -> Option<u8> {
        self.has_short_year.then(|| (self.day.year() % 100) as u8)
    }

    /// The day, where two digits stand for one of the hundred years from `first_year`.
    pub fn within(self, first_year: i32) -> Option<NaiveDate> {
        match self.short_year() {
            Some(digits) => self.day.with_year(full_year(digits.into(), first_year)),
            None => Some(self.day),
        }
    }
}

/// The year that ends in `digits`, among the hundred from `first_year`.
pub fn full_year(digits: i32, first_year: i32) -> i32 {
    first_year + (digits - first_year).rem_euclid(100)
}

#[derive(Clone, Copy, Debug)]
pub enum Dates {
    /// A date whose spelling shows which number is which.
    Plain(Date),
    /// The date in each [`DateOrder`] that fits. `has_usual_order` is false for `24-03-05`, which is as often
    /// written with its year first as last.
    ByOrder { each: [Option<Date>; 3], has_usual_order: bool },
}

impl Dates {
    pub fn get(self, order: DateOrder) -> Option<Date> {
        match self {
            Self::Plain(date) => Some(date),
            Self::ByOrder { each, .. } => each[order as usize],
        }
    }
}

#[derive(Clone, Copy)]
enum Part<'a> {
    Number(&'a str),
    Month(u32),
}

/// Reads the date from what stands before and after the time of day. A part of a date counts from its start.
pub fn read(before: &[Token], after: &[Token], has_clock: bool) -> Option<Dates> {
    if let Some(date) = quarter_or_week(before).filter(|_| after.is_empty()) {
        return Some(Dates::Plain(date));
    }
    let (mut parts, mut count) = ([Part::Month(0); 3], 0);
    let mut first_mark = None;
    for mut rest in [before, after] {
        while let Some(&token) = rest.split_off_first() {
            let part = match (token, rest) {
                (Digits(month), [Word("月" | "월"), ..]) => Part::Month(small(month)?),
                (Digits(digits), _) => Part::Number(digits),
                (Word(word), _) if names::is_filler(word) => continue,
                (Word(word), _) => Part::Month(names::month(word)?),
                (Mark('(' | '（'), [Word(day), Mark(')' | '）'), ..])
                    if names::is_short_day(day) =>
                {
                    rest = &rest[2..];
                    continue;
                }
                (Mark(mark @ ('-' | '/' | '.' | ',' | ':')), _) => {
                    first_mark = first_mark.or((count > 0).then_some(mark));
                    continue;
                }
                (Mark(_), _) => return None,
            };
            *parts.get_mut(count)? = part;
            count += 1;
        }
    }
    let is_year_first = matches!(before, [Digits(_), Word("年" | "년"), ..]);
    arrange(&parts[..count], first_mark, is_year_first, has_clock)
}

fn arrange(
    parts: &[Part],
    mark: Option<char>,
    is_year_first: bool,
    has_clock: bool,
) -> Option<Dates> {
    use Part::{Month, Number};
    let date = match *parts {
        [Number(y), Number(m), Number(d)] if y.len() == 4 => Date::new(y, small(m)?, small(d)?),
        [Number(y), Month(m), Number(d)] if y.len() == 4 || is_year_first => {
            Date::new(y, m, small(d)?)
        }
        [Number(d), Month(m), Number(y)] | [Month(m), Number(d), Number(y)] => {
            Date::new(y, m, small(d)?)
        }
        [Month(m), Number(y)] | [Number(y), Month(m)] if y.len() == 4 => Date::start_of_month(y, m),
        [Number(y), Number(m)] if (y.len(), m.len(), mark) == (4, 2, Some('-')) => {
            Date::start_of_month(y, small(m)?)
        }
        // Scales and case numbers, such as `1/5000`, have the same shape.
        [Number(m), Number(y)] if is_recent(y) && matches!(mark, Some('/' | '-')) => {
            Date::start_of_month(y, small(m)?)
        }
        [Number(all)] if all.len() == 8 && has_clock => {
            Date::new(&all[..4], small(&all[4..6])?, small(&all[6..])?)
        }
        [Number(a), Number(b), Number(c)] => return in_each_order([a, b, c], mark),
        _ => None,
    };
    date.map(Dates::Plain)
}

fn in_each_order([a, b, c]: [&str; 3], mark: Option<char>) -> Option<Dates> {
    // `1.2.10` is a version.
    let is_padded = a.len() == 2 && b.len() == 2;
    if c.len() < 4 && mark != Some('/') && !(is_padded && matches!(mark, Some('.' | '-'))) {
        return None;
    }
    let [first, second] = [small(a)?, small(b)?];
    let year_first = small(c).and_then(|day| Date::new(a, second, day));
    let each = [Date::new(c, second, first), Date::new(c, first, second), year_first];
    let has_usual_order = c.len() == 4 || mark != Some('-');
    each.iter().any(Option::is_some).then_some(Dates::ByOrder { each, has_usual_order })
}

/// The first day of `2024Q1`, `Q1 2024` or ISO's `2024-W05`.
fn quarter_or_week(tokens: &[Token]) -> Option<Date> {
    let (year, unit, number) = match *tokens {
        [Digits(year), Word(unit), Digits(number)]
        | [Digits(year), Mark('-'), Word(unit), Digits(number)]
        | [Word(unit @ "Q"), Digits(number), Digits(year)] => (year, unit, small(number)?),
        _ => return None,
    };
    let year = year.parse().ok().filter(|_| is_recent(year))?;
    let day = match unit {
        "Q" => NaiveDate::from_ymd_opt(year, (number * 3).checked_sub(2)?, 1),
        "W" => NaiveDate::from_isoywd_opt(year, number, Weekday::Mon),
        _ => None,
    };
    Some(Date { day: day?, has_short_year: false, is_start: true })
}

/// Whether digits are surely a year, with little else to show it.
pub fn is_recent(digits: &str) -> bool {
    digits.len() == 4 && digits.parse().is_ok_and(|year| (1500..2100).contains(&year))
}

fn small(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|_| digits.len() <= 2)
}

/// The first of January of a year of four digits.
pub fn start_of_year(digits: &str) -> Option<Dates> {
    Date::start_of_month(digits, 1).map(Dates::Plain)
}
