//! How many of a hexagon's points each category has.

use serde::{Deserialize, Serialize, Serializer};

use crate::summary::Summary;
use crate::table::Labels;

/// Codes under this get a fixed counter. Codes are numbered commonest first, and most maps have no more.
const COMMON: usize = 16;
/// The most categories that a feature lists.
const LISTED: usize = 5;
const FIRST: usize = Labels::MISSING as usize + 1;

/// The number of points in each category. It takes a few bytes a point or a category, whichever are fewer.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct CategoryCounts {
    common: [u32; COMMON],
    /// The code of each point that `common` does not count, until there are over half as many as categories.
    listed: Vec<u32>,
    /// A count for each code, which takes over once `listed` has grown too long.
    counted: Vec<u32>,
}

impl CategoryCounts {
    /// Counts one point. `code` is less than `categories`, the number of codes.
    #[inline]
    pub fn add(&mut self, code: u32, categories: usize) {
        if let Some(count) = self.common.get_mut(code as usize) {
            *count += 1;
        } else if let Some(count) = self.counted.get_mut(code as usize) {
            *count += 1;
        } else {
            self.listed.push(code);
            if self.listed.len() > categories / 2 {
                self.count_listed(categories);
            }
        }
    }

    pub fn add_many(&mut self, code: u32, count: u32, categories: usize) {
        match self.common.get_mut(code as usize).or(self.counted.get_mut(code as usize)) {
            Some(known) => *known += count,
            None => (0..count).for_each(|_| self.add(code, categories)),
        }
    }

    fn count_listed(&mut self, categories: usize) {
        self.counted.resize(categories, 0);
        for code in std::mem::take(&mut self.listed) {
            self.counted[code as usize] += 1;
        }
    }

    /// Fills `found` with the codes and counts of the `LISTED` commonest categories, by count and then code.
    pub fn commonest(&mut self, found: &mut Vec<(u32, u32)>) {
        if !self.counted.is_empty() {
            self.count_listed(self.counted.len());
        }
        self.listed.sort_unstable();
        found.clear();
        for counts in [&self.common[..], &self.counted] {
            found.extend((0..).zip(counts.iter().copied()).skip(FIRST).filter(|entry| entry.1 > 0));
        }
        found.extend(self.listed.chunk_by(u32::eq).map(|run| (run[0], run.len() as u32)));
        found.sort_unstable_by_key(|&(code, count)| (std::cmp::Reverse(count), code));
        found.truncate(LISTED);
    }
}

/// Replaces `json` with the value of `category_counts`, such as `{"cafe":12,"bar":3}`.
pub fn counts_json(commonest: &[(u32, u32)], names: &[String], json: &mut Vec<u8>) {
    let entries =
        commonest.iter().filter_map(|&(code, count)| Some((names.get(code as usize)?, count)));
    json.clear();
    // Nothing can fail in writing text and numbers to memory.
    _ = serde_json::Serializer::new(json).collect_map(entries);
}

impl Summary for CategoryCounts {
    fn merge(&mut self, other: Self) {
        self.counted.resize(self.counted.len().max(other.counted.len()), 0);
        let counts = self.common.iter_mut().zip(other.common);
        counts
            .chain(self.counted.iter_mut().zip(other.counted))
            .for_each(|(all, more)| *all += more);
        self.listed.extend(other.listed);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn the_commonest_of_merged_counts_are_those_of_a_plain_count(
            parts in prop::collection::vec(prop::collection::vec(prop_oneof![0..2u32, 14..24u32], 0..40), 1..4)
        ) {
            let mut all = CategoryCounts::default();
            for part in &parts {
                let mut counts = CategoryCounts::default();
                for &code in part {
                    counts.add(code, 24);
                }
                all.merge(counts);
            }
            let count = |code: &u32| parts.iter().flatten().filter(|&each| each == code).count();
            let mut plain: Vec<_> = (1..24).map(|code| (code, count(&code) as u32)).filter(|entry| entry.1 > 0).collect();
            plain.sort_by_key(|entry| std::cmp::Reverse(entry.1));
            plain.truncate(LISTED);
            let mut found = Vec::new();
            all.commonest(&mut found);
            prop_assert_eq!(found, plain);
        }
    }
}
