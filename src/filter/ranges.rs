//! Sets of numbers.

use std::cmp::Ordering;

/// A set of numbers, as sorted inclusive ranges that do not overlap.
#[derive(Clone, Debug, PartialEq)]
pub struct Ranges(pub(super) Vec<[f64; 2]>);

impl Ranges {
    /// The numbers whose ordering against `bound` is one of `ways`, which must be sorted.
    pub(super) fn beside(bound: f64, ways: &[Ordering]) -> Self {
        let range = |way: &Ordering| match way {
            Ordering::Less => [f64::NEG_INFINITY, bound.next_down()],
            Ordering::Equal => [bound; 2],
            Ordering::Greater => [bound.next_up(), f64::INFINITY],
        };
        Self::joined(ways.iter().map(range))
    }

    pub(super) fn only(mut numbers: Vec<f64>) -> Self {
        numbers.sort_by(f64::total_cmp);
        Self::joined(numbers.into_iter().map(|number| [number; 2]))
    }

    /// Builds the set from sorted ranges, merging any that touch and dropping empty ones.
    fn joined(ranges: impl Iterator<Item = [f64; 2]>) -> Self {
        let mut all: Vec<[f64; 2]> = Vec::new();
        for [least, most] in ranges.filter(|[least, most]| least <= most) {
            match all.last_mut().filter(|last| least <= last[1].next_up()) {
                Some(last) => last[1] = most,
                None => all.push([least, most]),
            }
        }
        Self(all)
    }

    pub(super) fn complement(&self) -> Self {
        let starts =
            [f64::NEG_INFINITY].into_iter().chain(self.0.iter().map(|range| range[1].next_up()));
        let ends = self.0.iter().map(|range| range[0].next_down()).chain([f64::INFINITY]);
        // No cell is infinite, so a gap that holds only an infinity is dropped.
        let gaps = starts.zip(ends).filter(|&(least, most)| least <= f64::MAX && most >= f64::MIN);
        Self::joined(gaps.map(<[f64; 2]>::from))
    }

    pub(super) fn intersection(&self, other: &Self) -> Self {
        let overlaps = |a: [f64; 2]| other.0.iter().map(move |b| [a[0].max(b[0]), a[1].min(b[1])]);
        Self::joined(self.0.iter().copied().flat_map(overlaps))
    }

    /// The union of the steps whose whole numbers are in the set. Step `n` runs from `start(n)` up to the next.
    pub(super) fn steps(&self, start: impl Fn(f64) -> f64) -> Self {
        let span = |&[least, most]: &[f64; 2]| {
            let end = start(most.floor() + 1.0);
            [start(least.ceil()), if end.is_finite() { end.next_down() } else { end }]
        };
        Self::joined(self.0.iter().map(span))
    }

    /// The least and the greatest number of the set, if it is one range.
    pub(super) fn as_one(&self) -> Option<[f64; 2]> {
        if let [only] = self.0[..] { Some(only) } else { None }
    }

    pub fn contains(&self, number: f64) -> bool {
        self.has_all_or_none([number; 2]) == Some(true)
    }

    /// `Some(true)` if the set covers the whole range, `Some(false)` if none of it, and `None` if only part.
    #[inline]
    pub fn has_all_or_none(&self, [least, most]: [f64; 2]) -> Option<bool> {
        match self.0.get(self.0.partition_point(|range| range[1] < least)) {
            Some(&[from, to]) if from <= most => (from <= least && most <= to).then_some(true),
            _ => Some(false),
        }
    }
}
