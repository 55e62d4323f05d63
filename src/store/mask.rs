//! A set of the rows of one chunk.

use std::ops::{BitAnd, BitOr, Range, Sub};

use crate::table::Partitions;

const WORDS: usize = Partitions::MOST_CHUNK_ROWS / 32;

/// A bit for each row, with the first row in the lowest bit. Each word matches one block of packed values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mask(pub [u32; WORDS]);

impl Mask {
    pub const NONE: Self = Self([0; WORDS]);

    /// The mask of the first `rows` rows.
    pub fn first(rows: usize) -> Self {
        let unset = |word: usize| (32 * (word + 1)).saturating_sub(rows) as u32;
        Self(std::array::from_fn(|word| u32::MAX.checked_shr(unset(word)).unwrap_or(0)))
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones()).sum::<u32>() as usize
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline]
    pub fn contains(&self, place: usize) -> bool {
        self.0.get(place / 32).is_some_and(|word| word >> (place % 32) & 1 == 1)
    }

    #[inline]
    pub fn insert(&mut self, place: usize) {
        self.0[place / 32] |= 1 << (place % 32);
    }

    pub fn remove(&mut self, places: Range<usize>) {
        let from = |place: usize, word: usize| {
            u32::MAX.checked_shl(place.saturating_sub(32 * word) as u32).unwrap_or(0)
        };
        for word in places.start / 32..places.end.div_ceil(32) {
            self.0[word] &= !from(places.start, word) | from(places.end, word);
        }
    }

    /// The indices of the rows in the set, in ascending order.
    #[inline]
    pub fn places(&self) -> impl Iterator<Item = usize> {
        let words = self.0.iter().enumerate();
        words.flat_map(|(number, &word)| bits(word).map(move |bit| 32 * number + bit))
    }

    #[inline]
    fn zip(&self, other: &Self, join: impl Fn(u32, u32) -> u32) -> Self {
        Self(std::array::from_fn(|word| join(self.0[word], other.0[word])))
    }
}

/// The indices of a word's set bits, lowest first.
#[inline]
pub fn bits(mut word: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}

impl FromIterator<usize> for Mask {
    fn from_iter<I: IntoIterator<Item = usize>>(places: I) -> Self {
        let mut mask = Self::NONE;
        places.into_iter().for_each(|place| mask.insert(place));
        mask
    }
}

impl BitAnd for &Mask {
    type Output = Mask;

    fn bitand(self, other: Self) -> Mask {
        self.zip(other, |a, b| a & b)
    }
}

impl BitOr for &Mask {
    type Output = Mask;

    fn bitor(self, other: Self) -> Mask {
        self.zip(other, |a, b| a | b)
    }
}

impl Sub for &Mask {
    type Output = Mask;

    fn sub(self, other: Self) -> Mask {
        self.zip(other, |a, b| a & !b)
    }
}
