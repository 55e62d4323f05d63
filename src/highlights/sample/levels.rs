//! Sets of one facet's levels, and sets of points as bits.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::facets::Facet;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Levels([u64; 4]);

impl Levels {
    pub fn span(levels: RangeInclusive<usize>) -> Self {
        let below = |end: usize, word: usize| {
            u64::MAX.checked_shr(64 - end.saturating_sub(64 * word).min(64) as u32).unwrap_or(0)
        };
        Self([0, 1, 2, 3].map(|word| below(levels.end() + 1, word) & !below(*levels.start(), word)))
    }

    pub fn contains(&self, level: u8) -> bool {
        self.0[usize::from(level / 64)] >> (level % 64) & 1 == 1
    }

    pub fn iter(self) -> impl Iterator<Item = u8> {
        (0..4).zip(self.0).flat_map(|(word, bits)| ones(bits).map(move |bit| word * 64 + bit as u8))
    }

    /// Each unbroken run of levels.
    pub fn runs(self) -> impl Iterator<Item = RangeInclusive<usize>> {
        let mut end = 0;
        std::iter::from_fn(move || {
            let first = self.next_from(end, true)?;
            end = self.next_from(first, false).unwrap_or(256);
            Some(first..=end - 1)
        })
    }

    /// The first level from `start` that is in the set if `has` is true, or not in it if false.
    fn next_from(&self, start: usize, has: bool) -> Option<usize> {
        (start / 64..4).find_map(|word| {
            let bits = if has { self.0[word] } else { !self.0[word] };
            let bits = bits & u64::MAX << start.saturating_sub(64 * word);
            (bits != 0).then(|| 64 * word + bits.trailing_zeros() as usize)
        })
    }
}

impl FromIterator<u8> for Levels {
    fn from_iter<I: IntoIterator<Item = u8>>(levels: I) -> Self {
        let mut words = [0; 4];
        levels.into_iter().for_each(|level| words[usize::from(level / 64)] |= 1 << (level % 64));
        Self(words)
    }
}

/// The condition that a facet has one of some levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    pub facet: usize,
    pub levels: Levels,
}

impl Term {
    pub fn of_bin(facets: &[Facet], facet: usize, bin: u8) -> Self {
        let levels =
            (0..facets[facet].levels() as u8).filter(|&level| facets[facet].bin(level) == bin);
        Self { facet, levels: levels.collect() }
    }
}

/// One bit for each point of the bitmap index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bits(pub Vec<u64>);

impl Bits {
    pub fn of(members: impl IntoIterator<Item = bool>) -> Self {
        let mut words = Vec::new();
        for (i, member) in members.into_iter().enumerate() {
            words.resize(i / 64 + 1, 0);
            words[i / 64] |= u64::from(member) << (i % 64);
        }
        Self(words)
    }

    pub fn count(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    pub fn and(mut self, other: &Self) -> Self {
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word &= other);
        self
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(i, &word)| ones(word).map(move |bit| i * 64 + bit))
    }
}

/// The indices of the bits that are set.
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_is_its_levels_one_by_one() {
        for (first, last) in [(0, 0), (0, 63), (63, 64), (5, 200), (128, 249)] {
            let span = Levels::span(first.into()..=last.into());
            assert_eq!(span, (first..=last).collect::<Levels>());
            assert_eq!(span.runs().collect::<Vec<_>>(), [usize::from(first)..=usize::from(last)]);
        }
    }
}
