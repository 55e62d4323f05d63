//! A filter as tests of columns and of position.
//!
//! CQL2's logic has three values: a test of a missing value is neither true nor false. Here every
//! `NOT` has been pushed down into the tests, each of which fails on a missing value. So only the
//! rows that are true need be tracked.

use std::cmp::Ordering;

use super::folding::Folding;
use super::pattern::Pattern;
use super::ranges::Ranges;
use super::region::Region;
use crate::table::Value;
use crate::time::{TimeFormat, TimePart, Zone};

#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Test(Operand, Test),
    /// The row's position is inside the region, or else outside it.
    Place {
        region: Region,
        is_inside: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand {
    /// The column's index among the columns that the filter was parsed for.
    pub column: usize,
    /// How to read the column's cells, if they are tested as times.
    pub as_time: Option<TimeFormat>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Test {
    Missing,
    Present,
    /// The value is in these ranges. Booleans are 0 and 1, and times are seconds.
    Number(Ranges),
    /// The month, weekday or hour of a time in this zone is in these ranges.
    Part(TimePart, Zone, Ranges),
    Text(TextTest),
}

#[derive(Clone, Debug, PartialEq)]
pub struct TextTest {
    /// How the cell is folded first.
    pub(super) folding: Folding,
    pub(super) is_negated: bool,
    pub(super) rule: TextRule,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum TextRule {
    /// The text's ordering against this string, by code points, is one of those listed.
    Beside(String, &'static [Ordering]),
    /// The text is one of these strings, which are sorted for binary search.
    Among(Vec<String>),
    Like(Pattern),
}

impl Default for Condition {
    fn default() -> Self {
        Self::TRUE
    }
}

impl Condition {
    pub const TRUE: Self = Self::All(Vec::new());

    /// Joins `parts` with `AND`. Numeric tests of the same column are merged into one.
    pub(super) fn all(parts: Vec<Self>) -> Self {
        let mut all = Vec::new();
        let flat = |part| if let Self::All(inner) = part { inner } else { vec![part] };
        for part in parts.into_iter().flat_map(flat) {
            let joined = all.iter_mut().any(|known| match (known, &part) {
                (Self::Test(a, Test::Number(known)), Self::Test(b, Test::Number(more)))
                    if a == b =>
                {
                    *known = known.intersection(more);
                    true
                }
                _ => false,
            });
            all.extend((!joined).then_some(part));
        }
        Self::All(all)
    }

    pub(super) fn negated(self) -> Self {
        let each = |parts: Vec<Self>| parts.into_iter().map(Self::negated).collect();
        match self {
            Self::All(parts) => Self::Any(each(parts)),
            Self::Any(parts) => Self::All(each(parts)),
            Self::Test(operand, test) => Self::Test(operand, test.negated()),
            Self::Place { region, is_inside } => Self::Place { region, is_inside: !is_inside },
        }
    }

    /// Whether the filter tests the column with this index.
    pub fn tests(&self, column: usize) -> bool {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().any(|part| part.tests(column)),
            Self::Test(operand, _) => operand.column == column,
            Self::Place { .. } => false,
        }
    }

    /// Whether one row matches. `is_in` says whether a region has the row, and `passes` evaluates each test
    /// on it, usually by [`Test::passes`].
    pub fn holds(
        &self,
        is_in: &impl Fn(&Region) -> bool,
        passes: &mut impl FnMut(Operand, &Test) -> bool,
    ) -> bool {
        match self {
            Self::All(parts) => parts.iter().all(|part| part.holds(is_in, passes)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(is_in, passes)),
            Self::Test(operand, test) => passes(*operand, test),
            Self::Place { region, is_inside } => is_in(region) == *is_inside,
        }
    }
}

impl Test {
    fn negated(self) -> Self {
        match self {
            Self::Missing => Self::Present,
            Self::Present => Self::Missing,
            Self::Number(ranges) => Self::Number(ranges.complement()),
            Self::Part(part, zone, ranges) => Self::Part(part, zone, ranges.complement()),
            Self::Text(test) => Self::Text(TextTest { is_negated: !test.is_negated, ..test }),
        }
    }

    pub fn passes(&self, operand: Operand, cell: Option<Value>) -> bool {
        let value = match operand.as_time {
            Some(format) => cell.and_then(|cell| cell.instant(format)).map(Value::Float),
            None => cell,
        };
        match (self, value) {
            (Self::Missing, None) | (Self::Present, Some(_)) => true,
            (Self::Number(ranges), Some(value)) => {
                value.number().is_some_and(|n| ranges.contains(n))
            }
            (Self::Part(part, zone, ranges), Some(value)) => {
                value.number().is_some_and(|n| ranges.contains(part.of(n, *zone).into()))
            }
            (Self::Text(test), Some(value)) => test.passes(&value.text(), &mut String::new()),
            _ => false,
        }
    }
}

/// A substring that a text must contain to get any result but `usual_verdict` from a test. Searching for it
/// rules out many texts at once.
pub struct Needle {
    pub text: String,
    /// Whether the needle is in lower case, and rules out only ASCII texts that lack it in any case.
    pub folds: bool,
    /// Whether a text that does not contain the needle passes.
    pub usual_verdict: bool,
}

impl TextTest {
    pub fn needle(&self) -> Option<Needle> {
        let text = match &self.rule {
            TextRule::Like(pattern) => pattern.longest_literal(),
            TextRule::Beside(only, [Ordering::Equal]) => only.clone(),
            TextRule::Beside(..) | TextRule::Among(_) => return None,
        };
        let folds = !self.folding.is_none();
        let text = if self.folding.case || !folds { text } else { text.to_ascii_lowercase() };
        let needle = Needle { text, folds, usual_verdict: self.is_negated };
        (!needle.text.is_empty()).then_some(needle)
    }

    /// Whether `text` passes the test. `folded` is a scratch buffer for folding.
    pub fn passes<'a>(&self, mut text: &'a str, folded: &'a mut String) -> bool {
        if !self.folding.is_none() {
            self.folding.fold(text, folded);
            text = folded;
        }
        let fits = match &self.rule {
            TextRule::Beside(bound, ways) => ways.contains(&text.cmp(bound)),
            TextRule::Among(texts) => texts.binary_search_by(|known| (**known).cmp(text)).is_ok(),
            TextRule::Like(pattern) => pattern.matches(text),
        };
        fits != self.is_negated
    }
}
