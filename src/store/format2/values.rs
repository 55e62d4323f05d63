//! One column of one chunk, to be read for many rows at once. It stays packed.

use super::packed::{BLOCK, PackedList};
use super::strings::Texts;
use crate::store::mask::{Mask, bits};

/// What the packed integers stand for.
pub enum Coding {
    Plain,
    /// Signed integers that are divided by this.
    Decimals(f64),
    Doubles,
    /// Indices into these texts.
    Texts(Texts),
}

impl Coding {
    /// The number that a packed integer stands for. Text counts as 0.
    #[inline]
    pub fn number(&self, packed: u64) -> f64 {
        match *self {
            Self::Plain => packed as f64,
            Self::Decimals(1.0) => signed(packed) as f64,
            Self::Decimals(power) => signed(packed) as f64 / power,
            Self::Doubles => f64::from_bits(packed),
            Self::Texts(_) => 0.0,
        }
    }

    pub fn bytes(&self) -> usize {
        if let Self::Texts(texts) = self { texts.bytes() } else { 0 }
    }
}

/// Decodes a signed integer from its order-preserving unsigned form.
pub(super) fn signed(bits: u64) -> i64 {
    (bits ^ 1 << 63) as i64
}

pub struct Values {
    /// A packed integer for each row, even where the value is missing.
    numbers: PackedList,
    coding: Coding,
    /// The rows that have a value, unless all do.
    present: Option<Box<Mask>>,
}

impl Values {
    pub(super) fn new(numbers: PackedList, coding: Coding, present: Option<Mask>) -> Self {
        Self { numbers, coding, present: present.map(Box::new) }
    }

    pub(super) fn into_coding(self) -> Coding {
        self.coding
    }

    /// The memory used, in bytes.
    pub fn bytes(&self) -> usize {
        let mask = self.present.as_ref().map_or(0, |_| size_of::<Mask>());
        size_of::<Self>() + self.numbers.bytes() + mask + self.coding.bytes()
    }

    /// The texts that the codes stand for, if this is a text column.
    pub fn texts(&self) -> Option<&Texts> {
        if let Coding::Texts(texts) = &self.coding { Some(texts) } else { None }
    }

    /// A mask of all the chunk's rows.
    pub fn rows(&self) -> Mask {
        Mask::first(self.numbers.len())
    }

    /// The rows among `rows` that have a value.
    pub fn present(&self, rows: &Mask) -> Mask {
        self.present.as_ref().map_or_else(|| rows.clone(), |present| rows & present)
    }

    /// Fills `out` with the packed integer of each of `rows`, mapped by `convert`.
    #[inline]
    pub fn gather<T: Copy + Default>(
        &self,
        rows: &Mask,
        out: &mut Vec<T>,
        convert: impl Fn(u64) -> T,
    ) {
        out.resize(rows.len(), T::default());
        let mut slots = out.iter_mut();
        for (&word, block) in rows.0.iter().zip(self.numbers.blocks()) {
            if word == u32::MAX {
                for (packed, slot) in block.values().into_iter().zip(&mut slots) {
                    *slot = convert(packed);
                }
            } else {
                for (bit, slot) in bits(word).zip(&mut slots) {
                    *slot = convert(block.get(bit));
                }
            }
        }
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    /// A function from a row to its packed integer, for reading a few rows out of order.
    pub fn by_row(&self) -> impl Fn(usize) -> u64 {
        let mut blocks = Vec::with_capacity(self.len().div_ceil(BLOCK));
        blocks.extend(self.numbers.blocks());
        move |row| blocks.get(row / BLOCK).map_or(0, |block| block.get(row % BLOCK))
    }

    /// The packed integer of every row, mapped by `convert`.
    pub fn all<T: Copy + Default>(&self, convert: impl Fn(u64) -> T) -> Vec<T> {
        let mut all = Vec::new();
        self.gather(&self.rows(), &mut all, convert);
        all
    }

    /// The rows among `rows` whose packed integers pass a test.
    pub fn select(&self, rows: &Mask, passes: impl Fn(u64) -> bool) -> Mask {
        let mut kept = rows.clone();
        for (word, block) in
            kept.0.iter_mut().zip(self.numbers.blocks()).filter(|(word, _)| **word != 0)
        {
            *word &=
                block.values().iter().rev().fold(0, |bits, &n| bits << 1 | u32::from(passes(n)));
        }
        kept
    }

    /// Fills `out` with the number in each of `rows`: NaN where it is missing, and 0 where it is text.
    pub fn gather_numbers(&self, rows: &Mask, out: &mut Vec<f64>) {
        self.gather(rows, out, |packed| self.coding.number(packed));
        if let Some(present) = &self.present {
            let missing =
                out.iter_mut().zip(rows.places()).filter(|(_, place)| !present.contains(*place));
            missing.for_each(|(number, _)| *number = f64::NAN);
        }
    }
}
