//! Infers a column's type from all of its cells.
//!
//! Each cell rules out the types that it does not fit. Each block gathers its own [`Evidence`], which
//! can be merged in any order, so a last row can still turn a column of numbers into text.

use xxhash_rust::xxh3::xxh3_64;

use serde::{Deserialize, Serialize};

use super::distinct::Distinct;
use super::field::{Field, boolean};
use super::names::CODES;
use crate::input::number::{self, Notation, ParsedNumber};
use crate::input::word_list::has;
use crate::table::{Column, ColumnType, MAX_SAFE_INTEGER, Value};
use crate::time::{self, DateOrder, Finding};
use crate::words;

const EXAMPLES: usize = 8;

/// What the cells so far say if they are read as numbers in one notation.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
struct AsNumbers {
    ruled_out: bool,
    fractional: bool,
    /// The minimum and the maximum.
    range: Option<[f64; 2]>,
    /// Whether some non-zero number has no unit.
    bare: bool,
    unit: Option<char>,
    /// `ambiguous`: some cell may be a code. `measured`: some cell has a fraction or unit, so is a quantity.
    ambiguous: bool,
    measured: bool,
}

impl AsNumbers {
    fn of(written: Option<ParsedNumber>) -> Self {
        let Some(ParsedNumber { value, unit, is_ambiguous }) = written else {
            return Self { ruled_out: true, ..Self::default() };
        };
        let number = value.number().unwrap_or(0.0);
        Self {
            ruled_out: false,
            fractional: matches!(value, Value::Float(_)),
            range: Some([number; 2]),
            bare: unit.is_none() && number != 0.0,
            unit,
            ambiguous: is_ambiguous,
            measured: !is_ambiguous && (unit.is_some() || matches!(value, Value::Float(_))),
        }
    }

    fn is_possible(self) -> bool {
        !self.ruled_out && (self.measured || !self.ambiguous)
    }

    fn absorb(&mut self, other: Self) {
        let units_differ = self.unit.zip(other.unit).is_some_and(|(a, b)| a != b);
        self.fractional |= other.fractional;
        let widest = |([a, b], [c, d]): ([f64; 2], [f64; 2])| [a.min(c), b.max(d)];
        self.range = self.range.zip(other.range).map(widest).or(self.range).or(other.range);
        self.bare |= other.bare;
        self.ambiguous |= other.ambiguous;
        self.measured |= other.measured;
        self.unit = self.unit.or(other.unit);
        // Beside `50%`, `0.5` could mean either a half or half of one percent.
        self.ruled_out |= other.ruled_out || units_differ || (self.bare && self.unit == Some('%'));
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Evidence {
    /// The number of cells that are not blank.
    filled: u64,
    /// The number of cells that are missing-value markers such as `NA`.
    marks: u64,
    booleans: u64,
    point: AsNumbers,
    comma: AsNumbers,
    times: time::Evidence,
    /// The first text that is not a number with a decimal point, to show in messages.
    odd_one: Option<String>,
    distinct: Distinct,
    text_bytes: u64,
    /// The different texts with the least hashes, in order of those: a sample that the rows' order cannot change.
    examples: Vec<(u64, String)>,
    /// The furthest that the column's cell comes from the start of any record.
    pub place: usize,
    /// The count and first example of errors like `#DIV/0!`, and of cells that a forced type refused.
    errors: Option<(u64, String)>,
    misfits: Option<(u64, String)>,
}

impl Evidence {
    /// Records one cell. Text that `is_declared` as text counts as a number only if nothing is lost.
    #[inline]
    pub fn observe(&mut self, value: Value, is_declared: bool) {
        self.filled += 1;
        let value = match value {
            Value::Text(text) => match number::plain_integer(text) {
                Some(n) => Value::Integer(n),
                None => return self.observe_text(text, is_declared),
            },
            Value::Integer(n) if n.unsigned_abs() > MAX_SAFE_INTEGER => {
                return self.observe_text(&n.to_string(), false);
            }
            Value::Integer(n) => Value::Integer(n),
            Value::Float(n) => Value::Float(n),
            Value::Boolean(yes) => {
                return self.observe_text(if yes { "true" } else { "false" }, false);
            }
        };
        let plain = value.number().unwrap_or(0.0);
        self.distinct.add(xxh3_64(&plain.to_le_bytes()));
        self.times.observe_number(plain);
        let number = AsNumbers::of(Some(ParsedNumber { value, unit: None, is_ambiguous: false }));
        self.point.absorb(number);
        self.comma.absorb(number);
    }

    /// Records a cell that does not fit the column's forced type.
    pub fn observe_misfit(&mut self, value: Value) {
        tally(&mut self.misfits, 1, || words::excerpt(&value.text()));
    }

    fn observe_text(&mut self, text: &str, is_declared: bool) {
        self.text_bytes += text.len() as u64;
        let hash = xxh3_64(text.as_bytes());
        self.distinct.add(hash);
        self.add_example(hash, || words::excerpt(text));
        if number::is_missing(text) {
            self.marks += 1;
            return;
        }
        if number::is_error(text) {
            return tally(&mut self.errors, 1, || text.to_owned());
        }
        self.booleans += u64::from(boolean(text).is_some());
        self.times.observe_text(text);
        let read = |notation| {
            let is_kept = |read: &ParsedNumber| {
                !is_declared || read.unit.is_some() || read.value.to_string() == text
            };
            AsNumbers::of(number::parse(text, notation).filter(is_kept))
        };
        if !self.point.ruled_out {
            self.point.absorb(read(Notation::Point));
            if self.point.ruled_out || (self.odd_one.is_none() && !self.point.is_possible()) {
                self.odd_one = Some(words::excerpt(text));
            }
        }
        if !self.comma.ruled_out {
            self.comma.absorb(read(Notation::Comma));
        }
    }

    #[inline]
    fn add_example(&mut self, hash: u64, text: impl FnOnce() -> String) {
        if self.examples.get(EXAMPLES - 1).is_none_or(|last| hash < last.0)
            && let Err(place) = self.examples.binary_search_by_key(&hash, |known| known.0)
        {
            self.examples.insert(place, (hash, text()));
            self.examples.truncate(EXAMPLES);
        }
    }

    pub fn absorb(&mut self, later: Self) {
        self.filled += later.filled;
        self.place = self.place.max(later.place);
        for (own, more) in [(&mut self.misfits, later.misfits), (&mut self.errors, later.errors)] {
            if let Some((count, first)) = more {
                tally(own, count, || first);
            }
        }
        self.marks += later.marks;
        self.booleans += later.booleans;
        self.point.absorb(later.point);
        self.comma.absorb(later.comma);
        self.times.absorb(later.times);
        self.odd_one = self.odd_one.take().or(later.odd_one);
        self.distinct.absorb(later.distinct);
        self.text_bytes += later.text_bytes;
        for (hash, text) in later.examples {
            self.add_example(hash, || text);
        }
    }

    /// The number of cells that are not blank.
    pub fn filled(&self) -> u64 {
        self.filled
    }

    /// The order of day and month, if the column's own dates show it.
    pub fn date_order(&self) -> Option<DateOrder> {
        self.times.shown_order()
    }

    /// Settles the type. Cells like `1,234` fit both notations, and are read in the `usual` one.
    pub fn decide(mut self, name: String, usual: Notation, reading: time::Reading) -> Field {
        let values = self.filled - self.marks - self.errors.as_ref().map_or(0, |errors| errors.0);
        // `008.45` beside `250.01` is a number, unless the column is named as codes.
        if words::of_name(&name)
            .iter()
            .any(|word| has(CODES, word.trim_end_matches(char::is_numeric)))
        {
            (self.point.measured, self.comma.measured) = (false, false);
        }
        let mut readings = [(Notation::Point, self.point), (Notation::Comma, self.comma)];
        readings.sort_by_key(|(notation, read)| (!read.is_possible(), *notation != usual));
        let [(notation, read), (_, other)] = readings;
        let kind = match values {
            0 => ColumnType::String,
            _ if self.booleans == values => ColumnType::Boolean,
            _ if !read.is_possible() => ColumnType::String,
            _ if read.fractional => ColumnType::Float,
            _ => ColumnType::Integer,
        };
        if let Some((count, first)) = self.errors.filter(|_| kind != ColumnType::String) {
            tally(&mut self.misfits, count, || first);
        }
        let Finding { times, is_clock, doubts } = if read.unit.is_some() && kind.is_numeric() {
            Finding::default()
        } else {
            self.times.decide(reading)
        };
        Field {
            time_doubts: doubts,
            place: self.place,
            column: Column {
                name,
                kind,
                rare: false,
                times,
                is_clock,
                range: read.range.filter(|_| kind.is_numeric()),
                unit: read.unit.filter(|_| kind.is_numeric()),
            },
            filled: if kind == ColumnType::String { self.filled } else { values },
            distinct: self.distinct.count(),
            mean_bytes: self.text_bytes / self.filled.max(1),
            examples: self.examples.into_iter().map(|(_, text)| text).collect(),
            ambiguous: kind == ColumnType::Integer && other.is_possible() && other.fractional,
            odd_one: self.odd_one,
            misfits: self.misfits,
            notation,
        }
    }
}

fn tally(cells: &mut Option<(u64, String)>, count: u64, first: impl FnOnce() -> String) {
    cells.get_or_insert_with(|| (0, first())).0 += count;
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The inferred type and the converted cells, with every cell observed in a block of its own.
    fn read(cells: &[&str], usual: Notation, is_declared: bool) -> (ColumnType, Vec<String>) {
        let mut all = Evidence::default();
        for cell in cells {
            let mut block = Evidence::default();
            block.observe(Value::Text(cell), is_declared);
            all.absorb(block);
        }
        let field = all.decide("column".into(), usual, time::Reading::default());
        let show = |cell| serde_json::to_string(&field.cast(Value::Text(cell), &mut String::new()));
        (field.column.kind, cells.iter().map(|cell| show(cell).unwrap()).collect())
    }

    #[test]
    fn the_whole_column_decides() {
        use ColumnType::{Boolean, Float, Integer, String};
        let cases: [(&[&str], _, &[&str]); 18] = [
            (&["009.5", "184.5"], Float, &["9.5", "184.5"]),
            (&["005.1", "020.9"], String, &["\"005.1\"", "\"020.9\""]),
            (&["7", "-Inf", "#VALUE!"], Integer, &["7", "null", "null"]),
            (&["ok", "#REF!"], String, &["\"ok\"", "\"#REF!\""]),
            (&["€4.50", "(€12.00)", "(3)"], Float, &["4.5", "-12.0", "-3.0"]),
            (&["3E12", "77"], String, &["\"3E12\"", "\"77\""]),
            (&["3e2", "7.5"], Float, &["300.0", "7.5"]),
            (&["2e-1", "7"], Float, &["0.2", "7.0"]),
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
            let (read_kind, read_values) = read(cells, Notation::Point, false);
            assert_eq!(read_kind, kind, "{cells:?}");
            assert_eq!(read_values, values);
        }
    }

    #[test]
    fn a_column_named_as_codes_keeps_its_leading_zeros() {
        let mut all = Evidence::default();
        for cell in ["003.21", "410.7"] {
            all.observe(Value::Text(cell), false);
        }
        let kind = |name: &str| {
            all.clone().decide(name.into(), Notation::Point, time::Reading::default()).column.kind
        };
        assert_eq!([kind("dx_code2"), kind("bearing")], [ColumnType::String, ColumnType::Float]);
    }

    #[test]
    fn declared_text_becomes_a_number_only_if_it_prints_back_or_has_a_unit() {
        let kind = |cells: &[&str]| read(cells, Notation::Point, true).0;
        assert_eq!([kind(&["14", "2.5"]), kind(&["$2.50"])], [ColumnType::Float; 2]);
        for text in ["2.50", "+3", "1,200", "4e1", ".5"] {
            assert_eq!(kind(&["1", text]), ColumnType::String, "{text}");
        }
    }

    #[test]
    fn a_mark_that_could_be_either_follows_the_file() {
        assert_eq!(read(&["1,234"], Notation::Point, false).1, ["1234"]);
        assert_eq!(read(&["1,234"], Notation::Comma, false).1, ["1.234"]);
    }
}
