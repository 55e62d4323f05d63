//! A recursive descent parser of CQL2 text.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::collections::BTreeSet;

use super::comparison::{ColumnRef, Literal, TimeFunction};
use super::condition::Condition;
use super::cursor::Cursor;
use super::error::{Error, find_column};
use super::folding::Folding;
use super::lexer::Token;
use super::spatial;
use crate::table::{Column, ColumnType};
use crate::time::{DateOrder, TimeFormat};
use crate::words::{excerpt, grouped};

/// In a URL's path, a filter this long still fits the 8 kB that proxies allow by default.
pub const MOST_BYTES: usize = 4096;
/// The most terms in a filter, since each costs a pass over a column. An `IN` list is one term.
const MOST_TERMS: usize = 100;
const MOST_DEPTH: usize = 32;

/// Each comparison operator, with the orderings that satisfy it: as written, and with its sides swapped.
const OPERATORS: [(&str, [&[Ordering]; 2]); 7] = [
    ("=", [&[Equal], &[Equal]]),
    ("<>", [&[Less, Greater], &[Less, Greater]]),
    ("!=", [&[Less, Greater], &[Less, Greater]]),
    ("<", [&[Less], &[Greater]]),
    ("<=", [&[Less, Equal], &[Equal, Greater]]),
    (">", [&[Greater], &[Less]]),
    (">=", [&[Equal, Greater], &[Less, Equal]]),
];

/// A column with one of these names needs its double quotes.
const KEYWORDS: [&str; 8] = ["and", "or", "not", "in", "is", "null", "like", "between"];

pub fn parse(text: &str, columns: &[&Column]) -> Result<Condition, Error> {
    Parser::new(columns).parse(text)
}

#[derive(Clone, Copy)]
enum Scalar<'a> {
    Column(ColumnRef<'a>),
    Literal(Literal<'a>),
}

pub(super) struct Parser<'a> {
    cursor: Cursor<'a>,
    columns: &'a [&'a Column],
    /// Running totals of bytes and terms over all the texts parsed so far, to enforce the limits.
    bytes: usize,
    terms: usize,
    depth: usize,
    /// The tokens of the columns whose times of day are compared with a date's midnight, and so miss most of it.
    cut_at_midnight: BTreeSet<usize>,
}

impl<'a> Parser<'a> {
    pub fn new(columns: &'a [&'a Column]) -> Self {
        Self {
            cursor: Cursor::default(),
            columns,
            bytes: 0,
            terms: 0,
            depth: 0,
            cut_at_midnight: BTreeSet::new(),
        }
    }

    /// Reads one whole filter.
    pub fn parse(&mut self, text: &'a str) -> Result<Condition, Error> {
        if self.bytes + text.len() > MOST_BYTES {
            let remedy = if text.to_ascii_uppercase().contains("POLYGON") {
                "Round and simplify its polygons, or build with --areas and filter by `area`"
            } else {
                "Shorten it"
            };
            let cause =
                format!("it passes the limit of {} bytes. {remedy}", grouped(MOST_BYTES as u64));
            return Err(Error::new(text, MOST_BYTES - self.bytes, cause));
        }
        self.bytes += text.len();
        self.cursor = Cursor::new(text)?;
        self.cut_at_midnight.clear();
        let condition = self.expression()?;
        match self.cursor.peek() {
            Token::End => Ok(condition),
            _ => Err(self.cursor.expected("AND, OR or the end")),
        }
    }

    /// Parses one whole filter and splits it at its top-level `AND`s. Each part comes with its own text.
    pub fn conjuncts(&mut self, text: &'a str) -> Result<Vec<(String, Condition)>, Error> {
        let whole = self.parse(text)?;
        self.cursor.next = 0;
        self.terms = 0;
        let mut parts = Vec::new();
        while parts.is_empty() || self.cursor.keyword("and") {
            let start = self.cursor.tokens[self.cursor.next].0;
            let condition = self.factor()?;
            parts.push((
                text[start..self.cursor.tokens[self.cursor.next].0].trim_end().to_owned(),
                condition,
            ));
        }
        // Only an OR can follow, which makes the whole text one part.
        let has_or = *self.cursor.peek() != Token::End;
        Ok(if has_or { vec![(format!("({})", text.trim()), whole)] } else { parts })
    }

    /// The filter just parsed, with `DAY` around each column for which that would take in the whole of a date.
    pub fn by_day(&self) -> Option<String> {
        let mut text = self.cursor.text.to_owned();
        for &token in self.cut_at_midnight.iter().rev() {
            let start = self.cursor.tokens[token].0;
            let column = self.cursor.text[start..self.cursor.tokens[token + 1].0].trim_end();
            text.replace_range(start..start + column.len(), &format!("DAY({column})"));
        }
        (!self.cut_at_midnight.is_empty()).then_some(text)
    }

    /// Notes the column at `token` if all of `values` are dates, and it has times of day.
    fn check_for_dates(&mut self, token: usize, subject: ColumnRef, values: &[Literal]) {
        if values.iter().all(|&value| subject.is_finer_than(value)) {
            self.cut_at_midnight.insert(token);
        }
    }

    fn expression(&mut self) -> Result<Condition, Error> {
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.cursor.keyword("or") {
            let mut factors = Vec::new();
            while factors.is_empty() || self.cursor.keyword("and") {
                factors.push(self.factor()?);
            }
            alternatives.push(Condition::all(factors));
        }
        Ok(if alternatives.len() == 1 {
            alternatives.remove(0)
        } else {
            Condition::Any(alternatives)
        })
    }

    fn factor(&mut self) -> Result<Condition, Error> {
        if self.cursor.keyword("not") {
            return self.nested(Self::factor).map(Condition::negated);
        }
        if self.cursor.symbol("(") {
            let inner = self.nested(Self::expression)?;
            return self.cursor.require(")").map(|()| inner);
        }
        self.terms += 1;
        if self.terms > MOST_TERMS {
            let cause = format!("it passes the limit of {MOST_TERMS} terms. Join some with IN");
            return Err(self.cursor.error(self.cursor.next, cause));
        }
        spatial::predicate(&mut self.cursor).unwrap_or_else(|| self.predicate())
    }

    fn predicate(&mut self) -> Result<Condition, Error> {
        let (start, left) = (self.cursor.next, self.scalar()?);
        if let Some((_, [ways, mirrored])) =
            OPERATORS.into_iter().find(|(symbol, _)| self.cursor.symbol(symbol))
        {
            let right = self.cursor.next;
            let (subject, token, value, place, ways) = match (left, self.scalar_beside(left)?) {
                (Scalar::Column(subject), Scalar::Literal(value)) => {
                    (subject, start, value, right, ways)
                }
                (Scalar::Literal(value), Scalar::Column(subject)) => {
                    (subject, right, value, start, mirrored)
                }
                _ => {
                    return Err(self
                        .cursor
                        .error(right, "one side must be a column, and the other a value"));
                }
            };
            // `<` and `>=` cut at the start of a date, with `DAY` or without.
            if ways.contains(&Equal) != ways.contains(&Greater) {
                self.check_for_dates(token, subject, &[value]);
            }
            return self.cursor.at(place, subject.beside(value, ways));
        }
        let subject = match left {
            Scalar::Column(subject) => subject,
            Scalar::Literal(Literal::Boolean(true)) => return Ok(Condition::TRUE),
            Scalar::Literal(Literal::Boolean(false)) => return Ok(Condition::TRUE.negated()),
            Scalar::Literal(_) => {
                let cause = "a column is expected. Its name goes in double quotes, or none";
                return Err(self.cursor.error(start, cause));
            }
        };
        let is_null_test = self.cursor.keyword("is");
        let is_negated = self.cursor.keyword("not");
        let condition = if is_null_test {
            self.cursor
                .keyword("null")
                .then(|| subject.is_missing())
                .ok_or_else(|| self.cursor.expected("NULL"))?
        } else if self.cursor.keyword("like") {
            let (place, pattern) = (self.cursor.next, self.literal(subject)?);
            self.cursor.at(place, subject.like(pattern))?
        } else if self.cursor.keyword("ilike") {
            // GDAL sends this for `CASEI` on both sides.
            let (place, mut pattern) = (self.cursor.next, self.literal(subject)?);
            let folding = Folding { case: true, ..subject.folding };
            if let Literal::Text { folding, .. } = &mut pattern {
                folding.case = true;
            }
            self.cursor.at(place, ColumnRef { folding, ..subject }.like(pattern))?
        } else if self.cursor.keyword("between") {
            self.between(start, subject)?
        } else if self.cursor.keyword("in") {
            self.list(start, subject)?
        } else if subject.column.kind == ColumnType::Boolean && !is_negated {
            self.cursor.at(start, subject.beside(Literal::Boolean(true), &[Equal]))?
        } else {
            return Err(self.cursor.expected("=, <>, <, <=, >, >=, LIKE, BETWEEN, IN or IS"));
        };
        Ok(if is_negated { condition.negated() } else { condition })
    }

    fn between(&mut self, token: usize, subject: ColumnRef<'a>) -> Result<Condition, Error> {
        let (place, least) = (self.cursor.next, self.literal(subject)?);
        let from = self.cursor.at(place, subject.beside(least, &[Equal, Greater]))?;
        if !self.cursor.keyword("and") {
            return Err(self.cursor.expected("AND"));
        }
        let (place, most) = (self.cursor.next, self.literal(subject)?);
        self.check_for_dates(token, subject, &[least, most]);
        Ok(Condition::all(vec![from, self.cursor.at(place, subject.beside(most, &[Less, Equal]))?]))
    }

    fn list(&mut self, token: usize, subject: ColumnRef<'a>) -> Result<Condition, Error> {
        self.cursor.require("(")?;
        let (place, mut values) = (self.cursor.next, Vec::new());
        while values.is_empty() || self.cursor.symbol(",") {
            values.push(self.literal(subject)?);
        }
        self.cursor.require(")")?;
        self.check_for_dates(token, subject, &values);
        self.cursor.at(place, subject.among(&values))
    }

    fn literal(&mut self, subject: ColumnRef<'a>) -> Result<Literal<'a>, Error> {
        match (self.cursor.next, self.scalar_beside(Scalar::Column(subject))?) {
            (_, Scalar::Literal(literal)) => Ok(literal),
            (place, Scalar::Column(_)) => {
                Err(self.cursor.error(place, "a value is expected, not a column"))
            }
        }
    }

    /// Parses what `other` is compared with. Opposite a column, an unknown name is likely misquoted text.
    fn scalar_beside(&mut self, other: Scalar<'a>) -> Result<Scalar<'a>, Error> {
        let place = self.cursor.next;
        self.scalar().map_err(|error| match (other, &self.cursor.tokens[place].1) {
            (_, Token::Word(word)) if word.eq_ignore_ascii_case("null") => {
                self.cursor.error(place, "nothing compares with NULL. Write IS NULL")
            }
            (Scalar::Column(subject), Token::Word(_) | Token::Name(_))
                if self.cursor.next == place + 1 =>
            {
                self.cursor.error(place, subject.what_it_holds())
            }
            _ => error,
        })
    }

    fn scalar(&mut self) -> Result<Scalar<'a>, Error> {
        let (place, token) = (self.cursor.next, self.cursor.peek().clone());
        if let Some(number) = self.negative_in_brackets() {
            return Ok(Scalar::Literal(Literal::Number(number)));
        }
        let is = |word: &str, known: &str| word.eq_ignore_ascii_case(known);
        if matches!(token, Token::Symbol(_) | Token::End)
            || matches!(token, Token::Word(word) if KEYWORDS.iter().any(|known| is(word, known)))
        {
            return Err(self.cursor.expected("a column or a value"));
        }
        self.cursor.next += 1;
        let name = match &token {
            &Token::Word(name) if self.cursor.symbol("(") => {
                let result = self.nested(|parser| parser.call(place, name))?;
                return self.cursor.require(")").map(|()| result);
            }
            Token::Word(word) if is(word, "true") || is(word, "false") => {
                return Ok(Scalar::Literal(Literal::Boolean(is(word, "true"))));
            }
            &Token::Number(number) => return Ok(Scalar::Literal(Literal::Number(number))),
            &Token::Text(raw) => {
                return Ok(Scalar::Literal(Literal::Text { raw, folding: Folding::default() }));
            }
            Token::Name(name) => name.as_str(),
            Token::Word(name) => name,
            Token::Symbol(_) | Token::End => "",
        };
        let number = self.cursor.at(place, find_column(self.columns, name))?;
        let column = self.columns[number];
        Ok(Scalar::Column(ColumnRef {
            number,
            column,
            folding: Folding::default(),
            function: None,
        }))
    }

    /// Reads `( - (5))`, which is how QGIS writes -5, if that is next.
    fn negative_in_brackets(&mut self) -> Option<f64> {
        use Token::{Number, Symbol};
        let next = self.cursor.tokens[self.cursor.next..].first_chunk()?.each_ref();
        let [Symbol("("), Symbol("-"), Symbol("("), &Number(number), Symbol(")"), Symbol(")")] =
            next.map(|(_, token)| token)
        else {
            return None;
        };
        self.cursor.next += next.len();
        Some(-number)
    }

    /// Parses the argument of the function `name`, whose token has the index `place`.
    fn call(&mut self, place: usize, name: &str) -> Result<Scalar<'a>, Error> {
        let (name, inside) = (name.to_ascii_uppercase(), self.cursor.next);
        if let Some(function) = TimeFunction::called(&name) {
            return match self.scalar()? {
                Scalar::Column(subject @ ColumnRef { function: None, .. })
                    if function.takes(subject.column) =>
                {
                    Ok(Scalar::Column(ColumnRef { function: Some(function), ..subject }))
                }
                _ => Err(self.cursor.error(inside, format!("{name} is for a column of times"))),
            };
        }
        let example = match &*name {
            "CASEI" | "ACCENTI" => {
                let mut scalar = self.scalar()?;
                let folding = match &mut scalar {
                    Scalar::Column(subject) if subject.column.kind == ColumnType::String => {
                        &mut subject.folding
                    }
                    Scalar::Literal(Literal::Text { folding, .. }) => folding,
                    _ => {
                        let cause = format!("{name} is for text, or a column of it");
                        return Err(self.cursor.error(inside, cause));
                    }
                };
                folding.case |= name == "CASEI";
                folding.accents |= name == "ACCENTI";
                return Ok(scalar);
            }
            "DATE" => "2024-03-01",
            "TIMESTAMP" => "2024-03-01T12:00:00Z",
            _ => {
                let cause = format!(
                    "there is no function `{}`. There are CASEI, ACCENTI, DATE, TIMESTAMP, YEAR, MONTH, DAY, WEEKDAY and HOUR, and the tests S_INTERSECTS, S_DISJOINT, S_WITHIN and S_DWITHIN",
                    excerpt(&name)
                );
                return Err(self.cursor.error(place, cause));
            }
        };
        let is_shaped = |text: &str| {
            let has_length = if name == "DATE" { text.len() == 10 } else { text.len() >= 10 };
            has_length && text.as_bytes()[4] == b'-' && text.as_bytes()[7] == b'-'
        };
        let is_time = |text: &str| TimeFormat::text(DateOrder::Dmy).literal(text).is_some();
        let time = match *self.cursor.peek() {
            Token::Text(text) if is_shaped(text) && is_time(text) => text,
            _ => {
                return Err(self
                    .cursor
                    .error(inside, format!("this is no such time as {name}('{example}')")));
            }
        };
        self.cursor.next += 1;
        Ok(Scalar::Literal(Literal::Time(time)))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        if self.depth == MOST_DEPTH {
            let cause = format!("it is nested past the limit of {MOST_DEPTH} levels. Flatten it");
            return Err(self.cursor.error(self.cursor.next, cause));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }
}
