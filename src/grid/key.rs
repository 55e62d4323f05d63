//! Morton keys. When points are sorted by key, every quadtree cell is one contiguous range.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::Position;

/// The bits of a position's x and y, interleaved, with y as the higher bit of each pair.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Pod,
    Zeroable,
    Serialize,
    Deserialize,
)]
#[repr(transparent)]
pub struct Key(pub u64);

impl Key {
    pub fn interleave(x: u32, y: u32) -> Self {
        Self(spread(x) | spread(y) << 1)
    }

    pub fn position(self) -> Position {
        Position { x: gather(self.0), y: gather(self.0 >> 1) }
    }

    /// The number of the quadtree cell that holds this key, `level` splits below the world (0–32).
    pub fn cell(self, level: u32) -> u64 {
        self.0.checked_shr(64 - 2 * level).unwrap_or(0)
    }

    /// Where sorted keys that are not all the same pass from one half of the rectangle that spans them to the other.
    pub fn middle(keys: &[Self]) -> usize {
        let bit = (keys[0].0 ^ keys[keys.len() - 1].0).ilog2();
        keys.partition_point(|key| key.0 >> bit & 1 == 0)
    }

    /// The first level at which two keys are in different cells, or 33 if they are the same.
    pub fn parting(self, other: Self) -> u32 {
        (self.0 ^ other.0).leading_zeros() / 2 + 1
    }

    /// Where the four children of one cell at `level` start in its sorted `keys`, then their end.
    pub fn quadrants(keys: &[Self], level: u32) -> [usize; 5] {
        let start = |quadrant| keys.partition_point(|key| key.cell(level + 1) & 3 < quadrant);
        [0, start(1), start(2), start(3), keys.len()]
    }

    /// How many of the sorted `keys` share the first one's cell at `level`. The search gallops, so
    /// it costs the logarithm of the answer, not of the slice.
    #[inline]
    pub fn first_cell_len(keys: &[Self], level: u32) -> usize {
        /// Most cells at deep levels have no more points than this, and are counted without branching.
        const FEW: usize = 8;
        let Some(first) = keys.first() else { return 0 };
        let last = Self(first.0 | u64::MAX.checked_shr(2 * level).unwrap_or(0));
        let mut reach = FEW;
        if keys.get(reach).is_none_or(|&key| key > last) {
            return keys.iter().take(reach).filter(|&&key| key <= last).count();
        }
        while keys.get(reach).is_some_and(|&key| key <= last) {
            reach *= 2;
        }
        let known = reach / 2;
        known + keys[known..reach.min(keys.len())].partition_point(|&key| key <= last)
    }
}

impl Position {
    pub fn key(self) -> Key {
        Key::interleave(self.x, self.y)
    }
}

fn spread(value: u32) -> u64 {
    let mut bits = u64::from(value);
    bits = (bits | bits << 16) & 0x0000_ffff_0000_ffff;
    bits = (bits | bits << 8) & 0x00ff_00ff_00ff_00ff;
    bits = (bits | bits << 4) & 0x0f0f_0f0f_0f0f_0f0f;
    bits = (bits | bits << 2) & 0x3333_3333_3333_3333;
    (bits | bits << 1) & 0x5555_5555_5555_5555
}

fn gather(mut bits: u64) -> u32 {
    bits &= 0x5555_5555_5555_5555;
    bits = (bits | bits >> 1) & 0x3333_3333_3333_3333;
    bits = (bits | bits >> 2) & 0x0f0f_0f0f_0f0f_0f0f;
    bits = (bits | bits >> 4) & 0x00ff_00ff_00ff_00ff;
    bits = (bits | bits >> 8) & 0x0000_ffff_0000_ffff;
    (bits | bits >> 16) as u32
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn keys_match_bit_by_bit_interleaving(x: u32, y: u32) {
            let slow = (0..32).fold(0, |key, bit| {
                key | u64::from(x >> bit & 1) << (2 * bit) | u64::from(y >> bit & 1) << (2 * bit + 1)
            });
            prop_assert_eq!(Key::interleave(x, y), Key(slow));
            prop_assert_eq!(Key(slow).position(), Position { x, y });
        }

        #[test]
        fn galloping_matches_a_scan(mut keys: Vec<u64>, level in 0..4u32) {
            keys.sort_unstable();
            let keys: Vec<Key> = keys.into_iter().map(Key).collect();
            let slow = keys.iter().filter(|key| key.cell(level) == keys[0].cell(level)).count();
            prop_assert_eq!(Key::first_cell_len(&keys, level), slow);
        }
    }
}
