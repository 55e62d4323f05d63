//! A column's one type, decided from all of its cells.
//!
//! Each cell rules out the readings that it does not fit. Blocks gather their [`Evidence`] apart,
//! and it adds up in any order, so a last row can still turn a column of numbers into text.

use std::fmt::Write;
use std::hash::BuildHasher;

use foldhash::HashSet;
use foldhash::fast::FixedState;

use crate::input::number::{self, Notation, Written};
use crate::table::{Column, ColumnType, MAX_SAFE_INTEGER, Value};
use crate::words;

/// Distinct texts are counted up to this many.
const DISTINCT_LIMIT: usize = 1000;

/// What the cells so far say if they are read as numbers in one notation.
#[derive(Clone, Copy, Debug, Default)]
struct AsNumbers {
    ruled_out: bool,
    fractional: bool,
    /// The least and the greatest.
    range: Option<[f64; 2]>,
    /// A number other than zero has no unit.
    bare: bool,
    unit: Option<char>,
}

impl AsNumbers {
    fn of(written: Option<Written>) -> Self {
        let Some(Written { value, unit }) = written else {
            return Self { ruled_out: true, ..Self::default() };
        };
        let number = value.number().unwrap_or(0.0);
        Self {
            ruled_out: false,
            fractional: matches!(value, Value::Float(_)),
            range: Some([number; 2]),
            bare: unit.is_none() && number != 0.0,
            unit,
        }
    }

    fn absorb(&mut self, other: Self) {
        let units_differ = self.unit.zip(other.unit).is_some_and(|(a, b)| a != b);
        self.fractional |= other.fractional;
        let widest = |([a, b], [c, d]): ([f64; 2], [f64; 2])| [a.min(c), b.max(d)];
        self.range = self.range.zip(other.range).map(widest).or(self.range).or(other.range);
        self.bare |= other.bare;
        self.unit = self.unit.or(other.unit);
        // Beside `50%`, `0.5` could mean either a half or half of one percent.
        self.ruled_out |= other.ruled_out || units_differ || (self.bare && self.unit == Some('%'));
    }
}

#[derive(Clone, Debug, Default)]
pub struct Evidence {
    /// Cells with anything in them.
    filled: u64,
    /// Of those, the ones like `NA`.
    marks: u64,
    booleans: u64,
    point: AsNumbers,
    comma: AsNumbers,
    /// The first text that is not a number with a decimal point, to show in messages.
    odd_one: Option<String>,
    /// Hashes of the texts, until there are more than [`DISTINCT_LIMIT`].
    distinct: HashSet<u64>,
    misfits: Option<(u64, String)>,
}

impl Evidence {
    #[inline]
    pub fn observe(&mut self, value: Value) {
        self.filled += 1;
        let value = match value {
            Value::Text(text) => match number::plain_integer(text) {
                Some(n) => Value::Integer(n),
                None => return self.observe_text(text),
            },
            Value::Integer(n) if n.unsigned_abs() > MAX_SAFE_INTEGER => {
                return self.observe_text(&n.to_string());
            }
            Value::Integer(n) => Value::Integer(n),
            Value::Float(n) => Value::Float(n),
            Value::Boolean(yes) => return self.observe_text(if yes { "true" } else { "false" }),
        };
        let number = AsNumbers::of(Some(Written { value, unit: None }));
        self.point.absorb(number);
        self.comma.absorb(number);
    }

    /// A cell that the column's forced type cannot take.
    pub fn observe_misfit(&mut self, value: Value) {
        self.misfits.get_or_insert_with(|| (0, words::excerpt(&value.text()))).0 += 1;
    }

    fn observe_text(&mut self, text: &str) {
        if self.distinct.len() <= DISTINCT_LIMIT {
            self.distinct.insert(FixedState::default().hash_one(text));
        }
        if number::is_missing(text) {
            self.marks += 1;
            return;
        }
        self.booleans += u64::from(boolean(text).is_some());
        if !self.point.ruled_out {
            self.point.absorb(AsNumbers::of(number::parse(text, Notation::Point)));
            self.odd_one = self.point.ruled_out.then(|| words::excerpt(text));
        }
        if !self.comma.ruled_out {
            self.comma.absorb(AsNumbers::of(number::parse(text, Notation::Comma)));
        }
    }

    pub fn absorb(&mut self, later: Self) {
        self.filled += later.filled;
        if let Some((count, first)) = later.misfits {
            self.misfits.get_or_insert((0, first)).0 += count;
        }
        self.marks += later.marks;
        self.booleans += later.booleans;
        self.point.absorb(later.point);
        self.comma.absorb(later.comma);
        self.odd_one = self.odd_one.take().or(later.odd_one);
        if self.distinct.len() <= DISTINCT_LIMIT {
            self.distinct.extend(later.distinct);
        }
    }

    /// Settles the type. Cells like `1,234` fit both notations, and are read in the `usual` one.
    pub fn decide(self, name: String, usual: Notation) -> Field {
        let values = self.filled - self.marks;
        let mut readings = [(Notation::Point, self.point), (Notation::Comma, self.comma)];
        readings.sort_by_key(|(notation, read)| (read.ruled_out, *notation != usual));
        let [(notation, read), (_, other)] = readings;
        let kind = match values {
            0 => ColumnType::String,
            _ if self.booleans == values => ColumnType::Boolean,
            _ if read.ruled_out => ColumnType::String,
            _ if read.fractional => ColumnType::Float,
            _ => ColumnType::Integer,
        };
        Field {
            column: Column {
                name,
                kind,
                rare: false,
                range: read.range.filter(|_| kind.is_numeric()),
                unit: read.unit.filter(|_| kind.is_numeric()),
            },
            filled: if kind == ColumnType::String { self.filled } else { values },
            distinct: Some(self.distinct.len()).filter(|&n| n <= DISTINCT_LIMIT),
            ambiguous: kind == ColumnType::Integer && !other.ruled_out && other.fractional,
            odd_one: self.odd_one,
            misfits: self.misfits,
            notation,
        }
    }
}

/// An input column whose type is settled.
#[derive(Clone, Debug)]
pub struct Field {
    pub column: Column,
    /// Rows that have a value.
    pub filled: u64,
    /// How many different texts there are, unless they are very many.
    pub distinct: Option<usize>,

    /// Whether a mark that was taken to separate thousands could also be a decimal mark.
    pub ambiguous: bool,
    /// A cell that keeps this column from being numbers.
    pub odd_one: Option<String>,
    /// How many cells its forced type could not take, and the first.
    pub misfits: Option<(u64, String)>,
    notation: Notation,
}

impl Field {
    pub fn name(&self) -> &str {
        &self.column.name
    }

    /// A cell in this column's type, or `None` if it marks a missing value.
    #[inline]
    pub fn cast<'a>(&self, cell: Value<'a>, buffer: &'a mut String) -> Option<Value<'a>> {
        match (self.column.kind, cell) {
            (ColumnType::String, Value::Text(_)) => Some(cell),
            (ColumnType::String, _) => {
                buffer.clear();
                write!(buffer, "{cell}").ok()?;
                Some(Value::Text(buffer))
            }
            (ColumnType::Boolean, Value::Text(text)) => boolean(text).map(Value::Boolean),
            (ColumnType::Integer, Value::Text(text)) => self.number(text),
            (ColumnType::Float, Value::Text(text)) => self.number(text)?.number().map(Value::Float),
            (ColumnType::Float, _) => cell.number().map(Value::Float),
            (ColumnType::Integer | ColumnType::Boolean, _) => Some(cell),
        }
    }

    fn number(&self, text: &str) -> Option<Value<'static>> {
        let plain = number::plain_integer(text).map(Value::Integer);
        plain.or_else(|| Some(number::parse(text, self.notation)?.value))
    }
}

fn boolean(text: &str) -> Option<bool> {
    let is = |word: &str| text.eq_ignore_ascii_case(word);
    (is("true") || is("false")).then(|| is("true"))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The cells as they come out, with every cell in a block of its own.
    fn read(cells: &[&str], usual: Notation) -> (ColumnType, Vec<String>) {
        let mut all = Evidence::default();
        for cell in cells {
            let mut block = Evidence::default();
            block.observe(Value::Text(cell));
            all.absorb(block);
        }
        let field = all.decide("column".into(), usual);
        let show = |cell| serde_json::to_string(&field.cast(Value::Text(cell), &mut String::new()));
        (field.column.kind, cells.iter().map(|cell| show(cell).unwrap()).collect())
    }

    #[test]
    fn the_whole_column_decides() {
        use ColumnType::{Boolean, Float, Integer, String};
        let cases: [(&[&str], _, &[&str]); 10] = [
            (&["1", "2", "NA"], Integer, &["1", "2", "null"]),
            (&["1", "2.5"], Float, &["1.0", "2.5"]),
            (&["75014", "02134"], String, &["\"75014\"", "\"02134\""]),
            (&["$75.00", "$1,075.00"], Float, &["75.0", "1075.0"]),
            (&["$5", "€5"], String, &["\"$5\"", "\"€5\""]),
            (&["100%", "0"], Integer, &["100", "0"]),
            (&["50%", "0.5"], String, &["\"50%\"", "\"0.5\""]),
            (&["1.234", "12,5"], Float, &["1234.0", "12.5"]),
            (&["True", "false", "N/A"], Boolean, &["true", "false", "null"]),
            (&["DE", "NA"], String, &["\"DE\"", "\"NA\""]),
        ];
        for (cells, kind, values) in cases {
            let (read_kind, read_values) = read(cells, Notation::Point);
            assert_eq!(read_kind, kind, "{cells:?}");
            assert_eq!(read_values, values);
        }
    }

    #[test]
    fn a_mark_that_could_be_either_follows_the_file() {
        assert_eq!(read(&["1,234"], Notation::Point).1, ["1234"]);
        assert_eq!(read(&["1,234"], Notation::Comma).1, ["1.234"]);
    }
}
