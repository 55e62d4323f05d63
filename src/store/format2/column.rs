//! One attribute in one chunk: which rows have a value, and those values in the form that suits them.

use foldhash::HashMap;

use super::packed::{self, Packed, PackedList};
use super::strings::{self, Strings};
use super::values::{Coding, Values, signed};
use crate::filter::TextTest;
use crate::store::mask::Mask;
use crate::table::{Row, Value, as_text};

/// A column's first byte gives its kind. [`DECIMALS`] plus n means integers to be divided by 10ⁿ.
const IDS: u8 = 0;
const BOOLEANS: u8 = 1;
const INTEGERS: u8 = 2;
const DOUBLES: u8 = 3;
const TEXTS: u8 = 4;
const MIXED: u8 = 5;
const DECIMALS: u8 = 16;

const POWERS_OF_TEN: [f64; 13] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12];

/// A text column gets no dictionary if it starts with this many values that are all different.
const DISTINCT_START: usize = 256;

/// Maps a signed integer to an unsigned one, keeping their order so that close values stay close.
fn unsigned(n: i64) -> u64 {
    n as u64 ^ 1 << 63
}

/// The power of ten that a column of decimals is divided by. `None` for any other kind.
#[inline]
fn divisor(kind: u8) -> Option<f64> {
    POWERS_OF_TEN.get(usize::from(kind.checked_sub(DECIMALS)?)).copied()
}

/// Encodes one column of a chunk with these `ids`. `values` is not empty, and `places` are their rows.
pub fn encode(places: &[u64], values: &[Value], ids: &[u64]) -> Vec<u8> {
    let text = |value| if let Value::Text(text) = value { Some(text.as_bytes()) } else { None };
    let mut out = vec![0];
    packed::put(&mut out, if places.len() == ids.len() { &[] } else { places });
    if let Some((kind, numbers)) = as_integers(values) {
        if kind == INTEGERS
            && numbers.iter().map(|&bits| signed(bits) as u64).eq(ids.iter().copied())
        {
            return out;
        }
        out[0] = kind;
        packed::put(&mut out, &numbers);
    } else if let Some(texts) = all(values, text) {
        out[0] = TEXTS;
        let (codes, distinct) = dictionary(&texts).unwrap_or((Vec::new(), texts));
        packed::put(&mut out, &codes);
        strings::put(&mut out, distinct);
    } else {
        out[0] = MIXED;
        let pack = |value: &Value| {
            let mut cell = Vec::new();
            value.pack(0, &mut cell);
            cell
        };
        packed::put(&mut out, &[]);
        let cells: Vec<_> = values.iter().map(pack).collect();
        strings::put(&mut out, cells.iter().map(Vec::as_slice));
    }
    out
}

fn all<'a, T>(values: &[Value<'a>], convert: impl Fn(Value<'a>) -> Option<T>) -> Option<Vec<T>> {
    let mut converted = Vec::with_capacity(values.len());
    for &value in values {
        converted.push(convert(value)?);
    }
    Some(converted)
}

/// The column kind and the values as integers, if they are all booleans, all integers or all floats.
fn as_integers(values: &[Value]) -> Option<(u8, Vec<u64>)> {
    let boolean = |value| if let Value::Boolean(yes) = value { Some(yes.into()) } else { None };
    let integer = |value| if let Value::Integer(n) = value { Some(unsigned(n)) } else { None };
    let float = |value| if let Value::Float(n) = value { Some(n) } else { None };
    match values[0] {
        Value::Text(_) => None,
        Value::Boolean(_) => Some((BOOLEANS, all(values, boolean)?)),
        Value::Integer(_) => Some((INTEGERS, all(values, integer)?)),
        Value::Float(_) => {
            let floats: Vec<f64> = all(values, float)?;
            let as_doubles = || (DOUBLES, floats.iter().map(|n| n.to_bits()).collect());
            Some(as_decimals(&floats).unwrap_or_else(as_doubles))
        }
    }
}

/// Scales floats by a power of ten to exact integers, which pack far smaller. Most have few decimals.
fn as_decimals(floats: &[f64]) -> Option<(u8, Vec<u64>)> {
    let scaled = |n: f64, power: f64| {
        let whole = (n * power + 0.5f64.copysign(n)) as i64;
        ((whole as f64 / power).to_bits() == n.to_bits()).then_some(unsigned(whole))
    };
    let with = |(power, kind): (f64, u8)| {
        Some((kind, floats.iter().map(|&n| scaled(n, power)).collect::<Option<_>>()?))
    };
    POWERS_OF_TEN.into_iter().zip(DECIMALS..).find_map(with)
}

/// Dictionary-encodes `texts` as a code for each and the distinct texts. `None` if over half are distinct.
fn dictionary<'a>(texts: &[&'a [u8]]) -> Option<(Vec<u64>, Vec<&'a [u8]>)> {
    let (mut known, mut distinct) = (HashMap::default(), Vec::new());
    let mut codes = Vec::with_capacity(texts.len());
    for &text in texts {
        codes.push(*known.entry(text).or_insert_with(|| {
            distinct.push(text);
            distinct.len() as u64 - 1
        }));
        if 2 * distinct.len() > texts.len()
            || (codes.len(), distinct.len()) == (DISTINCT_START, DISTINCT_START)
        {
            return None;
        }
    }
    Some((codes, distinct))
}

pub struct EncodedColumn {
    kind: u8,
    /// The rows that have a value. Empty if all have.
    places: Vec<u64>,
    /// The values, or the codes of texts that have a dictionary.
    numbers: Packed,
    strings: Strings,
}

impl EncodedColumn {
    pub fn decode(mut bytes: &[u8]) -> Option<Self> {
        let kind = *bytes.split_off_first()?;
        let places = Packed::take(&mut bytes)?.map(|place| place);
        let numbers =
            if kind == IDS { Packed::take(&mut &[0][..]) } else { Packed::take(&mut bytes) }?;
        Some(Self { kind, places, numbers, strings: Strings::new(bytes)? })
    }

    /// The value in the row at `place`, whose id is `id`. The outer `None` means damage.
    #[inline]
    #[expect(clippy::option_option, reason = "damage is `None` in all of this folder")]
    pub fn get(&self, place: usize, id: u64) -> Option<Option<Value<'_>>> {
        let index = if self.places.is_empty() {
            Ok(place)
        } else {
            self.places.binary_search(&(place as u64))
        };
        let Ok(index) = index else { return Some(None) };
        Some(Some(match self.kind {
            IDS => Value::Integer(id as i64),
            BOOLEANS => Value::Boolean(self.numbers.get(index)? != 0),
            INTEGERS => Value::Integer(signed(self.numbers.get(index)?)),
            DOUBLES => Value::Float(f64::from_bits(self.numbers.get(index)?)),
            TEXTS => {
                let code =
                    if self.numbers.len() == 0 { index } else { self.numbers.get(index)? as usize };
                Value::Text(as_text(self.strings.get(code)?)?)
            }
            MIXED => Row(self.strings.get(index)?).next()?.1,
            kind => Value::Float(signed(self.numbers.get(index)?) as f64 / divisor(kind)?),
        }))
    }

    /// Decodes the column for a chunk of `rows` rows. `ids` are needed only if [`EncodedColumn::is_ids`].
    pub fn into_values(self, rows: usize, ids: &[u64]) -> Option<Values> {
        let is_full = self.places.is_empty();
        let count = if is_full { rows } else { self.places.len() };
        let places: Vec<usize> = self.places.iter().map(|&place| place as usize).collect();
        if places.iter().any(|&place| place >= rows) {
            return None;
        }
        let (coding, mut numbers) = match self.kind {
            IDS => (Coding::Plain, PackedList::of(ids)?),
            BOOLEANS => (Coding::Plain, self.numbers.into_sequence()),
            INTEGERS => (Coding::Decimals(1.0), self.numbers.into_sequence()),
            DOUBLES => (Coding::Doubles, self.numbers.into_sequence()),
            TEXTS => {
                let has_codes = self.numbers.len() > 0;
                let codes = if has_codes {
                    self.numbers.into_sequence()
                } else {
                    PackedList::of(&(0..count as u64).collect::<Vec<_>>())?
                };
                (Coding::Texts(self.strings.all()?), codes)
            }
            MIXED => {
                let bits = |index| {
                    Some(Row(self.strings.get(index)?).next()?.1.number().unwrap_or(0.0).to_bits())
                };
                let doubles: Vec<u64> = (0..count).map(bits).collect::<Option<_>>()?;
                (Coding::Doubles, PackedList::of(&doubles)?)
            }
            kind => (Coding::Decimals(divisor(kind)?), self.numbers.into_sequence()),
        };
        if numbers.len() != count {
            return None;
        }
        if !is_full {
            // A missing value repeats the one before, which keeps its block's bit width small.
            let mut filled = Vec::with_capacity(rows);
            let ends = places[1..].iter().chain([&rows]);
            let present = numbers.blocks().flat_map(packed::Block::values);
            present.zip(ends).for_each(|(number, &end)| filled.resize(end, number));
            numbers = PackedList::of(&filled)?;
        }
        Some(Values::new(numbers, coding, (!is_full).then(|| places.into_iter().collect::<Mask>())))
    }

    /// Whether the column holds texts that are too varied to have a dictionary, as names are.
    pub fn is_free_text(&self) -> bool {
        self.kind == TEXTS && self.numbers.len() == 0
    }

    /// The rows whose free text passes `test`, in a chunk of `rows` rows. `None` means damage.
    pub fn search(&self, test: &TextTest, rows: usize) -> Option<Mask> {
        let is_full = self.places.is_empty();
        let is_sound = self.strings.len() == if is_full { rows } else { self.places.len() }
            && self.places.iter().all(|&place| place < rows as u64);
        let mut found = Mask::NONE;
        let add =
            |index: usize| found.insert(if is_full { index } else { self.places[index] as usize });
        is_sound.then(|| self.strings.search(test, add))??;
        Some(found)
    }

    /// The memory that a column of free text takes once all of it has been read.
    pub fn text_bytes(&self) -> usize {
        self.strings.bytes().saturating_add(size_of_val(&self.places[..]))
    }

    /// Whether the column just repeats the feature ids, so that [`EncodedColumn::get`] needs the row's true id.
    pub fn is_ids(&self) -> bool {
        self.kind == IDS
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn every_kind_of_column_round_trips(
            kind in 0..8u8,
            cells in prop::collection::vec((any::<bool>(), any::<i64>(), "[aé]{0,3}|.{300}"), 1..150),
            is_full: bool,
        ) {
            let ids: Vec<u64> = (7..).take(cells.len()).collect();
            let rows: Vec<Option<Value>> = cells.iter().zip(&ids).map(|((is_there, n, text), &id)| {
                let value = match if kind == 7 { *n as u8 % 7 } else { kind } {
                    0 => Value::Integer(id as i64),
                    1 => Value::Boolean(*n < 0),
                    2 => Value::Integer(*n),
                    3 => Value::Float(if n % 9 == 0 { -0.0 } else { *n as f64 / 3e20 }),
                    4 => Value::Float((n % 100_000) as f64 / 1000.0),
                    5 => Value::Text(text),
                    _ => Value::Text(["cafe", "bar"][usize::from(*n < 0)]),
                };
                (is_full || *is_there || id == 7).then_some(value)
            }).collect();
            let (places, values): (Vec<u64>, Vec<Value>) = (0..).zip(&rows).filter_map(|(i, value)| Some((i, (*value)?))).unzip();
            let column = EncodedColumn::decode(&encode(&places, &values, &ids)).unwrap();
            for (place, value) in rows.iter().enumerate().rev() {
                prop_assert_eq!(format!("{:?}", column.get(place, ids[place]).unwrap()), format!("{value:?}"));
            }
        }
    }
}
