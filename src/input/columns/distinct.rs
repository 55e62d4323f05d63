//! Counts a column's distinct values: exactly while they are few, and approximately after that.

use foldhash::HashSet;

use serde::{Deserialize, Serialize};

const EXACT_UP_TO: usize = 1000;
const REGISTERS: usize = 256;

/// A set of hashes, which grows into a HyperLogLog sketch (Flajolet et al., 2007), good to about 7%.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Distinct {
    Few(HashSet<u64>),
    Many(Box<[u8]>),
}

impl Default for Distinct {
    fn default() -> Self {
        Self::Few(HashSet::default())
    }
}

impl Distinct {
    #[inline]
    pub fn add(&mut self, hash: u64) {
        match self {
            Self::Many(registers) => {
                let register = &mut registers[hash as usize % REGISTERS];
                *register = (*register).max(hash.leading_zeros() as u8 + 1);
            }
            Self::Few(hashes) if hashes.len() < EXACT_UP_TO || hashes.contains(&hash) => {
                hashes.insert(hash);
            }
            Self::Few(_) => {
                let few = std::mem::replace(self, Self::Many(Box::new([0; REGISTERS])));
                self.absorb(few);
                self.add(hash);
            }
        }
    }

    pub fn absorb(&mut self, other: Self) {
        match (&mut *self, other) {
            (_, Self::Few(hashes)) => hashes.into_iter().for_each(|hash| self.add(hash)),
            (Self::Many(own), Self::Many(more)) => {
                own.iter_mut().zip(more).for_each(|(own, more)| *own = more.max(*own));
            }
            (Self::Few(_), many) => {
                let few = std::mem::replace(self, many);
                self.absorb(few);
            }
        }
    }

    /// Whether a result of `count`, allowing for its error, can mean as many as `values`.
    pub fn may_be_at_least(count: u64, values: u64) -> bool {
        count >= values || (count > EXACT_UP_TO as u64 && count * 4 >= values * 3)
    }

    pub fn count(&self) -> u64 {
        match self {
            Self::Few(hashes) => hashes.len() as u64,
            Self::Many(registers) => {
                let sum: f64 = registers.iter().map(|&rank| 0.5f64.powi(rank.into())).sum();
                ((0.7183 * (REGISTERS * REGISTERS) as f64 / sum) as u64).max(EXACT_UP_TO as u64 + 1)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_add_up_to_the_whole_exactly_for_few_and_roughly_for_many() {
        for (count, tolerance) in [(3u64, 0.0), (1000, 0.0), (5000, 0.2), (300_000, 0.2)] {
            let mut parts = [Distinct::default(), Distinct::default(), Distinct::default()];
            for n in (0..count).chain(0..count / 2) {
                parts[usize::from(n > 10) + usize::from(n > 2000)]
                    .add(xxhash_rust::xxh3::xxh3_64(&n.to_le_bytes()));
            }
            let mut whole = Distinct::default();
            for part in parts {
                whole.absorb(part);
            }
            let found = whole.count();
            assert!((found as f64 / count as f64 - 1.0).abs() <= tolerance, "{count}: {found}");
        }
    }
}
