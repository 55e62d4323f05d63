//! Makes a test from a column and the values that it is compared with, if their types agree.

use std::cmp::Ordering;

use super::condition::{Condition, Operand, Test, TextRule, TextTest};
use super::folding::Folding;
use super::lexer::unescape;
use super::pattern::Pattern;
use super::ranges::Ranges;
use crate::table::{Column, ColumnType};
use crate::time::{DAY, Period, TimePart};
use crate::words::excerpt;

#[derive(Clone, Copy)]
pub enum Literal<'a> {
    Number(f64),
    Boolean(bool),
    /// The text inside `DATE` or `TIMESTAMP`, which is known to be valid.
    Time(&'a str),
    /// `raw` still has its escapes.
    Text {
        raw: &'a str,
        folding: Folding,
    },
}

/// A column in a filter.
#[derive(Clone, Copy)]
pub struct ColumnRef<'a> {
    pub number: usize,
    pub column: &'a Column,
    pub folding: Folding,
    /// The function of a time that the column is wrapped in.
    pub function: Option<TimeFunction>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TimeFunction {
    Part(TimePart),
    Period(Period),
}

impl TimeFunction {
    const ALL: [(&str, Self); 5] = [
        ("YEAR", Self::Period(Period::Year)),
        ("MONTH", Self::Part(TimePart::Month)),
        ("DAY", Self::Period(Period::Day)),
        ("WEEKDAY", Self::Part(TimePart::Weekday)),
        ("HOUR", Self::Part(TimePart::Hour)),
    ];

    pub fn called(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|(own, _)| *own == name).map(|(_, function)| function)
    }

    fn name(self) -> &'static str {
        Self::ALL.into_iter().find(|&(_, own)| own == self).map_or("", |(name, _)| name)
    }

    pub fn takes(self, column: &Column) -> bool {
        column.times.is_some() || (column.is_clock && self == Self::Part(TimePart::Hour))
    }
}

/// A literal in the type that its column is compared as.
enum Bound {
    Number(f64),
    Time(f64),
    Text(String),
}

impl ColumnRef<'_> {
    /// The condition that the column's ordering against `literal` is one of `ways`, which must be sorted.
    pub fn beside(self, literal: Literal, ways: &'static [Ordering]) -> Result<Condition, String> {
        Ok(match self.bound(literal)? {
            Bound::Number(bound) => self.test(false, Test::Number(Ranges::beside(bound, ways))),
            Bound::Time(bound) => self.test(true, Test::Number(Ranges::beside(bound, ways))),
            Bound::Text(bound) => self.text(TextRule::Beside(bound, ways)),
        })
    }

    pub fn among(self, literals: &[Literal]) -> Result<Condition, String> {
        let (mut numbers, mut times, mut texts) = (Vec::new(), Vec::new(), Vec::new());
        for &literal in literals {
            match self.bound(literal)? {
                Bound::Number(number) => numbers.push(number),
                Bound::Time(time) => times.push(time),
                Bound::Text(text) => texts.push(text),
            }
        }
        texts.sort_unstable();
        let only = |all: Vec<f64>, as_time| {
            (!all.is_empty()).then(|| self.test(as_time, Test::Number(Ranges::only(all))))
        };
        let texts = (!texts.is_empty()).then(|| self.text(TextRule::Among(texts)));
        let parts = [only(numbers, false), only(times, true), texts];
        Ok(Condition::Any(parts.into_iter().flatten().collect()))
    }

    pub fn like(self, literal: Literal) -> Result<Condition, String> {
        match (self.column.kind, literal) {
            _ if self.function.is_some() => Err(self.what_it_holds()),
            (ColumnType::String, Literal::Text { raw, folding }) => {
                Ok(self.text(TextRule::Like(Pattern::new(unescape(raw, true), folding))))
            }
            (ColumnType::String, _) => {
                Err("a pattern is text in single quotes, such as 'A%'".to_owned())
            }
            _ => Err(format!("LIKE is for text, and {}", self.what_it_holds())),
        }
    }

    /// The condition `IS NULL`. In a column of dates as text, a cell that is no date counts as missing too.
    pub fn is_missing(self) -> Condition {
        let Column { kind, times, .. } = self.column;
        self.test(*kind == ColumnType::String && times.is_some(), Test::Missing)
    }

    /// Whether `literal` is a date, which this column's times of day will be compared with as its midnight.
    pub fn is_finer_than(self, literal: Literal) -> bool {
        let is_date = |text: &str| !text.contains(':') && self.day_number(literal).is_some();
        self.function.is_none()
            && self.folding.is_none()
            && self.column.times.is_some_and(|times| times.has_times_of_day())
            && matches!(literal, Literal::Time(raw) | Literal::Text { raw, .. } if is_date(raw))
    }

    fn instant(self, literal: Literal) -> Option<f64> {
        let (Literal::Time(text) | Literal::Text { raw: text, .. }) = literal else { return None };
        self.column.times?.format.literal(text)
    }

    /// The days from 1970 to a literal that is a date.
    fn day_number(self, literal: Literal) -> Option<f64> {
        let zone = self.column.times?.format.zone;
        let instant = self.instant(literal).filter(|&instant| zone.starts_a_day(instant))?;
        Some((zone.to_local(instant) / DAY).floor())
    }

    fn bound(self, literal: Literal) -> Result<Bound, String> {
        if let Some(function) = self.function {
            let number = match (function, literal) {
                (TimeFunction::Period(Period::Day), _) => self.day_number(literal),
                (_, Literal::Number(number)) => Some(number),
                _ => None,
            };
            return number.map(Bound::Number).ok_or_else(|| self.what_it_holds());
        }
        // `day < '2024-03-01'` is meant to compare times, not to compare texts alphabetically.
        let is_folded = !self.folding.is_none() && matches!(literal, Literal::Text { .. });
        if let Some(instant) = self.instant(literal).filter(|_| !is_folded) {
            return Ok(Bound::Time(instant));
        }
        Ok(match (self.column.kind, literal) {
            (ColumnType::Integer | ColumnType::Float, Literal::Number(number)) => {
                Bound::Number(number)
            }
            (ColumnType::Boolean, Literal::Boolean(yes)) => Bound::Number(yes.into()),
            (ColumnType::String, Literal::Text { raw, folding }) => {
                let text: String = unescape(raw, false).map(|(character, _)| character).collect();
                Bound::Text(folding.folded(&text))
            }
            (ColumnType::String, Literal::Time(_)) if !self.column.is_clock => {
                return Err(format!(
                    "`{}` was not read as times. Build it with --time or [types] and, if its day \
                     and month cannot be told apart, with --date-order",
                    excerpt(&self.column.name)
                ));
            }
            _ => return Err(self.what_it_holds()),
        })
    }

    pub fn what_it_holds(self) -> String {
        match self.function.map(TimeFunction::name) {
            Some("DAY") => {
                return "DAY gives a date. Compare it with DATE('2024-03-01')".to_owned();
            }
            Some(name) => {
                return format!("{name} gives a number. Compare it with one, in no quotes");
            }
            None => {}
        }
        let holds = match self.column.kind {
            _ if self.column.is_clock => "times of day. Compare its HOUR with a number",
            _ if self.column.times.is_some() => {
                "times. Compare it with DATE('2024-03-01') or TIMESTAMP('2024-03-01T12:00:00Z')"
            }
            ColumnType::String => "text. Compare it with text in single quotes",
            ColumnType::Boolean => "booleans. Compare it with TRUE or FALSE",
            ColumnType::Integer | ColumnType::Float => {
                "numbers. Compare it with a number, in no quotes"
            }
        };
        format!("`{}` holds {holds}", excerpt(&self.column.name))
    }

    fn text(self, rule: TextRule) -> Condition {
        self.test(false, Test::Text(TextTest { folding: self.folding, is_negated: false, rule }))
    }

    fn test(self, as_time: bool, test: Test) -> Condition {
        let as_time = self.column.time_format().filter(|_| as_time || self.function.is_some());
        let zone = as_time.map(|format| format.zone).unwrap_or_default();
        let test = match (self.function, test) {
            (Some(TimeFunction::Part(part)), Test::Number(ranges)) => {
                Test::Part(part, zone, ranges)
            }
            (Some(TimeFunction::Period(period)), Test::Number(ranges)) => {
                Test::Number(ranges.steps(|number| period.start(number, zone)))
            }
            (_, test) => test,
        };
        Condition::Test(Operand { column: self.number, as_time }, test)
    }
}
