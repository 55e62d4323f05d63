//! Makes a test from a column and the values that it is compared with, if their types agree.

use std::cmp::Ordering;

use super::condition::{Condition, Operand, Test, TextRule, TextTest};
use super::lexer::unescape;
use super::pattern::{self, Pattern};
use super::ranges::Ranges;
use crate::table::{Column, ColumnType};
use crate::time::{self, TimePart};
use crate::words::excerpt;

#[derive(Clone, Copy)]
pub enum Literal<'a> {
    Number(f64),
    Boolean(bool),
    Time(f64),
    /// `raw` still has its escapes. `folds` is true inside `CASEI`.
    Text {
        raw: &'a str,
        folds: bool,
    },
}

/// A column in a filter.
#[derive(Clone, Copy)]
pub struct ColumnRef<'a> {
    pub number: usize,
    pub column: &'a Column,
    /// Whether the column is wrapped in `CASEI`.
    pub folds: bool,
    /// The time function (`MONTH`, `WEEKDAY` or `HOUR`) that the column is wrapped in.
    pub part: Option<TimePart>,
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
            _ if self.part.is_some() => Err(self.what_it_holds()),
            (ColumnType::String, Literal::Text { raw, folds }) => {
                Ok(self.text(TextRule::Like(Pattern::new(unescape(raw, true), folds))))
            }
            (ColumnType::String, _) => {
                Err("a pattern is text in single quotes, such as 'A%'".to_owned())
            }
            _ => Err(format!("LIKE is for text, and {}", self.what_it_holds())),
        }
    }

    /// The condition `IS NULL`. In a column of times, a placeholder such as `NA` counts as missing too.
    pub fn is_missing(self) -> Condition {
        self.test(true, Test::Missing)
    }

    fn bound(self, literal: Literal) -> Result<Bound, String> {
        let Column { kind, times, .. } = self.column;
        Ok(match (kind, literal) {
            (_, Literal::Number(number)) if self.part.is_some() => Bound::Number(number),
            _ if self.part.is_some() => return Err(self.what_it_holds()),
            (ColumnType::Integer | ColumnType::Float, Literal::Number(number)) => {
                Bound::Number(number)
            }
            (ColumnType::Boolean, Literal::Boolean(yes)) => Bound::Number(yes.into()),
            (_, Literal::Time(time)) if times.is_some() => Bound::Time(time),
            (ColumnType::String, Literal::Text { raw, folds }) => {
                let mut text: String =
                    unescape(raw, false).map(|(character, _)| character).collect();
                if folds {
                    pattern::fold(&text.clone(), &mut text);
                }
                // `day < '2024-03-01'` is meant to compare times, not to compare texts alphabetically.
                let time =
                    times.filter(|_| !self.folds).and_then(|times| time::parse(&text, times.order));
                time.map_or(Bound::Text(text), Bound::Time)
            }
            (ColumnType::String, Literal::Time(_)) => {
                return Err(format!(
                    "not all of `{}` could be read as times. If its day and month cannot be told \
                     apart, build it with --date-order dmy or mdy",
                    excerpt(&self.column.name)
                ));
            }
            _ => return Err(self.what_it_holds()),
        })
    }

    pub fn what_it_holds(self) -> String {
        if let Some(part) = self.part {
            let function = part.name().to_ascii_uppercase();
            return format!("{function} gives a number. Compare it with one, in no quotes");
        }
        let holds = match self.column.kind {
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
        self.test(false, Test::Text(TextTest { folds: self.folds, is_negated: false, rule }))
    }

    fn test(self, as_time: bool, test: Test) -> Condition {
        let test = match (self.part, test) {
            (Some(part), Test::Number(ranges)) => Test::Part(part, ranges),
            (_, test) => test,
        };
        let as_time =
            self.column.times.filter(|_| as_time || self.part.is_some()).map(|times| times.order);
        Condition::Test(Operand { column: self.number, as_time }, test)
    }
}
