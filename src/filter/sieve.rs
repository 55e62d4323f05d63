//! Finds which of a chunk's rows a region has, and looks at few of them.
//!
//! Each half of a range of sorted keys has a smaller box, which can often be taken or left whole, and is near
//! fewer of the region's edges.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::region::{Edge, Region};
use crate::grid::{Key, LonLat, Rect};

/// So few rows are quicker to test one by one than to halve.
const FEW_ROWS: usize = 6;

impl Region {
    /// Calls `visit` with ranges that make up `count` rows, in order, and whether the region has each. `key`
    /// gives a row's key, and those must be sorted.
    pub fn sift(
        &self,
        count: usize,
        key: impl Fn(usize) -> Key,
        visit: impl FnMut(Range<usize>, bool),
    ) {
        if count > 0 {
            let ends = [key(0), key(count - 1)];
            let mut sieve =
                Sieve { region: self, key, visit, edges: self.edges.clone(), sides: [None; 2] };
            sieve.sift(0..count, ends, 0);
        }
    }
}

struct Sieve<'a, K, V> {
    region: &'a Region,
    key: K,
    visit: V,
    /// A stack, with the edges that are near each range which is being divided.
    edges: Vec<Edge>,
    /// In a range that is near only one edge: whether the region has each side of it, once that is known.
    sides: [Option<bool>; 2],
}

impl<K: Fn(usize) -> Key, V: FnMut(Range<usize>, bool)> Sieve<'_, K, V> {
    /// `first` and `last` are the keys at the ends of `rows`. Only edges from `near` on can be near them.
    fn sift(&mut self, rows: Range<usize>, [first, last]: [Key; 2], near: usize) {
        let bounds = Rect::spanning(first, last).roughly_in_degrees();
        let own = self.edges.len();
        for place in near..own {
            if self.edges[place].is_near(bounds) {
                self.edges.push(self.edges[place]);
            }
        }
        if self.edges.len() == own && !self.region.is_circle_near(bounds) {
            let corner = LonLat { lon: bounds.west, lat: bounds.south };
            let has = match self.edges[near..] {
                [only] => *self.sides[usize::from(only.side(corner) > 0.0)]
                    .get_or_insert_with(|| self.region.has(corner)),
                _ => self.region.has(corner),
            };
            (self.visit)(rows, has);
        } else if first == last || rows.len() == 1 {
            (self.visit)(rows, self.region.contains(first.position()));
        } else {
            if own - near > 1 {
                self.sides = [None; 2];
            }
            if rows.len() <= FEW_ROWS {
                rows.for_each(|row| self.sift(row..row + 1, [(self.key)(row); 2], own));
            } else {
                let middle = self.middle(rows.clone(), (first.0 ^ last.0).ilog2());
                self.sift(rows.start..middle, [first, (self.key)(middle - 1)], own);
                self.sift(middle..rows.end, [(self.key)(middle), last], own);
            }
        }
        self.edges.truncate(own);
    }

    /// The first row whose key has `bit`. It is past the first row, even if a damaged chunk is not sorted.
    fn middle(&self, rows: Range<usize>, bit: u32) -> usize {
        let (mut without, mut with) = (rows.start, rows.end - 1);
        while with - without > 1 {
            let between = without.midpoint(with);
            let has_bit = (self.key)(between).0 >> bit & 1 == 1;
            (without, with) = select_unpredictable(has_bit, (without, between), (between, with));
        }
        with
    }
}
