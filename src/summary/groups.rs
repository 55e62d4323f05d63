//! Accumulates a value for each group of consecutive rows, such as a tile's, in one range of the table.

use std::collections::BTreeMap;

/// Holds the accumulator of one group at a time. The range's first and last groups may continue in other
/// ranges, so theirs are kept to be merged.
#[derive(Default)]
pub struct Groups<S> {
    number: Option<u64>,
    current: S,
    first: Option<(u64, S)>,
}

impl<S: Default> Groups<S> {
    /// Returns the accumulator of group `number`. If that ends a group that lies wholly within the range,
    /// `close` is first given the ended group's accumulator, and must reset it.
    #[inline]
    pub fn enter(&mut self, number: u64, close: impl FnOnce(&mut S)) -> &mut S {
        match self.number.replace(number).filter(|&before| before != number) {
            Some(_) if self.first.is_some() => close(&mut self.current),
            Some(before) => self.first = Some((before, std::mem::take(&mut self.current))),
            None => {}
        }
        &mut self.current
    }

    /// The accumulators of the range's first and last groups, by group number.
    pub fn ends(self) -> BTreeMap<u64, S> {
        self.first.into_iter().chain(self.number.zip(Some(self.current))).collect()
    }
}
