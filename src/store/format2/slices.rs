//! One column of one chunk as bit slices: a mask of the rows for each bit of their values. A test is
//! then a few operations on whole masks, and no value is ever unpacked.
//!
//! After O'Neil and Quass, *Improved Query Performance with Variant Indexes* (1997).

use super::values::{Coding, Values};
use crate::filter::Test;
use crate::store::mask::Mask;
use crate::table::Value;

/// Rows are grouped by value only where a chunk's integers span fewer values than this.
const FEW_VALUES: u64 = 48;

pub struct BitSlices {
    coding: Coding,
    /// The least and the greatest of the integers, in their [`ordered`] form.
    range: [u64; 2],
    /// A mask for each bit of the integers' offsets from the least integer, lowest bit first.
    bits: Vec<Mask>,
    /// The rows that have a value. `None` if no value is missing.
    present: Option<Box<Mask>>,
}

/// Maps a packed value to an integer that sorts as its number does. Only a double's bits need changing.
fn ordered(packed: u64, coding: &Coding) -> u64 {
    match coding {
        Coding::Doubles if packed >> 63 == 1 => !packed,
        Coding::Doubles => packed | 1 << 63,
        _ => packed,
    }
}

impl BitSlices {
    pub fn new(values: Values) -> Self {
        let (present, mut all) = (values.present(&values.rows()), Vec::new());
        values.gather(&values.rows(), &mut all, |packed| packed);
        let present = (present != values.rows()).then(|| Box::new(present));
        let coding = values.into_coding();
        for packed in &mut all {
            *packed = ordered(*packed, &coding);
        }
        let [least, most] = all.iter().fold([u64::MAX, 0], |[a, b], &n| [a.min(n), b.max(n)]);
        let mut bits =
            vec![Mask::NONE; (u64::BITS - most.saturating_sub(least).leading_zeros()) as usize];
        for (masks, shift) in bits.chunks_mut(8).zip((0..).step_by(8)) {
            for (word, block) in all.chunks(32).enumerate() {
                let mut bytes = [0u8; 32];
                bytes
                    .iter_mut()
                    .zip(block)
                    .for_each(|(byte, n)| *byte = ((n - least) >> shift) as u8);
                masks
                    .iter_mut()
                    .zip(0..)
                    .for_each(|(mask, bit)| mask.0[word] = bit_of_each(bytes, bit));
            }
        }
        Self { coding, range: [least, most], bits, present }
    }

    /// The memory used, in bytes.
    pub fn bytes(&self) -> usize {
        let masks = self.bits.len() + usize::from(self.present.is_some());
        size_of::<Self>() + masks * size_of::<Mask>() + self.coding.bytes()
    }

    fn present(&self, rows: &Mask) -> Mask {
        self.present.as_deref().map_or_else(|| rows.clone(), |present| rows & present)
    }

    /// The rows among `rows` that pass a test.
    pub fn select(&self, test: &Test, rows: &Mask) -> Mask {
        let present = self.present(rows);
        match (test, &self.coding) {
            (Test::Present, _) => present,
            (Test::Missing, _) => rows - &present,
            (Test::Text(test), Coding::Texts(texts)) => {
                let (mut folded, mut before) = (String::new(), vec![0]);
                for text in texts.iter() {
                    before
                        .push(before[before.len() - 1] + u64::from(test.passes(text, &mut folded)));
                }
                let before = |code: u64| before[(code as usize).min(before.len() - 1)];
                self.keep(&present, |first, last| {
                    match before(last.saturating_add(1)) - before(first) {
                        0 => Some(false),
                        passing => (passing > last - first).then_some(true),
                    }
                })
            }
            (Test::Text(_), _) | (Test::Number(_) | Test::Part(..), Coding::Texts(_)) => Mask::NONE,
            (Test::Part(part, zone, ranges), _) => self.keep(&present, |first, last| {
                let value = part.throughout([first, last].map(|n| self.number(n)), *zone);
                value.map(|value| ranges.contains(value.into()))
            }),
            (Test::Number(ranges), _) => self.keep(&present, |first, last| {
                ranges.has_all_or_none([first, last].map(|n| self.number(n)))
            }),
        }
    }

    /// Calls `visit` with each integer that some of `rows` have, and those rows. Returns `false`, with no
    /// call, if the chunk's integers span so many values that unpacking each row's is quicker.
    pub fn each_group(&self, rows: &Mask, mut visit: impl FnMut(u64, &Mask)) -> bool {
        let [least, most] = self.range;
        let mut settle = |first, last, rows: &Mask| {
            if first == last {
                visit(first, rows);
            }
            first == last
        };
        let are_few = most.checked_sub(least).is_some_and(|span| span < FEW_VALUES);
        let present = self.present(rows);
        if are_few && !present.is_empty() {
            self.split(&present, least, self.bits.len(), &mut settle);
        }
        are_few
    }

    /// The text or the number that an integer stands for.
    pub fn value(&self, integer: u64) -> Value<'_> {
        match &self.coding {
            Coding::Texts(texts) => Value::Text(texts.iter().nth(integer as usize).unwrap_or("")),
            _ => Value::Float(self.number(integer)),
        }
    }

    /// The `rows` that pass. `verdict` says if a range of integers all pass or all fail, or `None` if mixed.
    fn keep(&self, rows: &Mask, verdict: impl Fn(u64, u64) -> Option<bool>) -> Mask {
        let mut kept = Mask::NONE;
        if rows.is_empty() {
            return kept;
        }
        self.split(rows, self.range[0], self.bits.len(), &mut |first, last, rows| {
            let verdict = verdict(first, last);
            if verdict == Some(true) {
                kept = &kept | rows;
            }
            verdict.is_some()
        });
        kept
    }

    /// Splits `rows` recursively by bit, highest first. Their integers are in `first..first + 2^bits`.
    /// `settle` gets each part's range and rows, and returns true if the part needs no more splitting.
    fn split(
        &self,
        rows: &Mask,
        first: u64,
        bits: usize,
        settle: &mut impl FnMut(u64, u64, &Mask) -> bool,
    ) {
        let span = u64::MAX.checked_shr(64 - bits as u32).unwrap_or(0);
        if settle(first, first.saturating_add(span).min(self.range[1]), rows) || bits == 0 {
            return;
        }
        let mut halves = [Mask::NONE, Mask::NONE];
        let mut any = [0; 2];
        for (word, (&own, &highest)) in rows.0.iter().zip(&self.bits[bits - 1].0).enumerate() {
            for (half, part) in [own & !highest, own & highest].into_iter().enumerate() {
                halves[half].0[word] = part;
                any[half] |= part;
            }
        }
        let firsts = [first, first.saturating_add(span / 2 + 1)];
        for half in (0..2).filter(|&half| any[half] != 0) {
            self.split(&halves[half], firsts[half], bits - 1, settle);
        }
    }

    fn number(&self, integer: u64) -> f64 {
        self.coding.number(match self.coding {
            Coding::Doubles if integer >> 63 == 1 => integer ^ 1 << 63,
            Coding::Doubles => !integer,
            _ => integer,
        })
    }
}

/// Collects bit number `bit` of each of 32 bytes into a word. One multiplication handles eight bytes.
#[inline]
fn bit_of_each(bytes: [u8; 32], bit: u32) -> u32 {
    let gather = |eight| {
        ((u64::from_le_bytes(eight) >> bit & 0x0101_0101_0101_0101)
            .wrapping_mul(0x0102_0408_1020_4080)
            >> 56) as u8
    };
    u32::from_le_bytes(bytemuck::cast::<_, [[u8; 8]; 4]>(bytes).map(gather))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::column::{self, EncodedColumn};
    use super::*;
    use crate::filter;
    use crate::table::{self, ColumnType};

    fn cell(kind: u8, n: i64) -> Value<'static> {
        match kind {
            0 => Value::Integer(n),
            1 => Value::Integer(n << 40),
            2 => Value::Float(n as f64 / 100.0),
            3 => Value::Float(n as f64 / 3.0),
            _ => Value::Text(["a", "ab", "B", "c", "d"][n.rem_euclid(5) as usize]),
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]

        #[test]
        fn whole_masks_agree_with_one_row_at_a_time(
            kind in 0..5u8,
            cells in prop::collection::vec(prop::option::weighted(0.9, -300..300i64), 1..200),
            test in prop::sample::select(&["= @", "<> @", "< @", "> #", "IN (@, #)", "NOT BETWEEN @ AND #", "IS NULL"][..]),
            other in -300..300i64,
        ) {
            let cells: Vec<_> = [Some(7)].into_iter().chain(cells).map(|n| n.map(|n| cell(kind, n))).collect();
            let (places, present): (Vec<u64>, Vec<Value>) = (0..).zip(&cells).filter_map(|(place, cell)| Some((place, (*cell)?))).unzip();
            let bytes = column::encode(&places, &present, &vec![0; cells.len()]);
            let values = EncodedColumn::decode(&bytes).unwrap().into_values(cells.len(), &[]).unwrap();

            let (rows, mut numbers) = ((0..cells.len()).filter(|place| place % 3 != 1).collect::<Mask>(), Vec::new());
            values.gather_numbers(&rows, &mut numbers);
            let expected = rows.places().map(|place| cells[place].map(|cell| cell.number().unwrap_or(0.0)));
            prop_assert!(expected.eq(numbers.iter().map(|&n| Some(n).filter(|n| !n.is_nan()))));

            let literal = |n| if kind < 4 { cell(kind, n).to_string() } else { format!("'{}'", cell(kind, n)) };
            let text = format!("x {}", test.replace('#', &literal(other)).replace('@', &literal(7)));
            let described = table::Column::new("x", if kind < 4 { ColumnType::Float } else { ColumnType::String });
            let (condition, slices) = (filter::parse(&text, &[&described]).unwrap(), BitSlices::new(values));
            let mut grouped = vec![None; cells.len()];
            if slices.each_group(&rows, |n, group| group.places().for_each(|place| grouped[place] = Some(slices.value(n).text()))) {
                prop_assert!(rows.places().all(|place| grouped[place] == cells[place].map(Value::text)));
            }
            for (place, &cell) in cells.iter().enumerate() {
                let by_row = condition.holds(&|_| false, &mut |operand, test| test.passes(operand, cell));
                prop_assert_eq!(condition.holds(&|_| false, &mut |_, test| slices.select(test, &rows).contains(place)), by_row && rows.contains(place));
            }
        }
    }
}
