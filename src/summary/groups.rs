//! A figure for each group of consecutive rows, such as a tile's, from one range of the table.

use std::collections::BTreeMap;

/// Holds the figure of one group at a time. The range's first and last groups may go on in other
/// ranges, so those are kept to be merged.
#[derive(Default)]
pub struct Groups<S> {
    number: Option<u64>,
    current: S,
    first: Option<(u64, S)>,
}

impl<S: Default> Groups<S> {
    /// The figure of the group that has this number. If that ends a group that lies wholly within
    /// the range, `close` is given its figure first, and must leave that empty.
    #[inline]
    pub fn enter(&mut self, number: u64, close: impl FnOnce(&mut S)) -> &mut S {
        match self.number.replace(number).filter(|&before| before != number) {
            Some(_) if self.first.is_some() => close(&mut self.current),
            Some(before) => self.first = Some((before, std::mem::take(&mut self.current))),
            None => {}
        }
        &mut self.current
    }

    /// The first and the last, by their numbers.
    pub fn ends(self) -> BTreeMap<u64, S> {
        self.first.into_iter().chain(self.number.zip(Some(self.current))).collect()
    }
}
