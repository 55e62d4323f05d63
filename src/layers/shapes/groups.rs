//! Groups: the sets of points that are clustered separately. They are categories, given clusters, or all.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::grid::Key;
use crate::summary::{Bag, Summary};
use crate::table::{Labels, Table, Tables};

/// A group's cells are widened until they hold this many of its points, on average.
const OCCUPANCY: f64 = 1.5;
/// The share of points that have a name is estimated from a sample of about this many.
const NAME_SAMPLE: u64 = 50_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum GroupedBy {
    Nothing,
    Category,
    Given,
}

pub struct Groups<'a> {
    basis: GroupedBy,
    names: &'a [String],
    /// The groups that each code stands for, if points can be in several. Otherwise a code is a group.
    lists: &'a [Vec<u32>],
    /// The most groups that one point is in.
    pub most_of_a_point: u64,
    pub figures: Vec<GroupStats>,
}

/// Statistics of one group over the whole map.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct GroupStats {
    /// The group's share of all points.
    pub share: f64,
    /// The share of the group's points that have a name.
    pub named: f64,
    /// The deepest quadtree level at which the group averages at least [`OCCUPANCY`] points an occupied cell.
    pub finest_level: u32,
}

impl<'a> Groups<'a> {
    /// `any` is any partition of the points.
    pub fn new(any: &'a Table, figures: Vec<GroupStats>) -> Self {
        let (basis, names, lists): (_, &[String], &[Vec<u32>]) =
            match (&any.cluster, &any.category, &any.tags) {
                (Some(given), ..) => (GroupedBy::Given, &given.names, &[]),
                (_, Some(first), Some(tags)) => (GroupedBy::Category, &first.names, &tags.lists),
                (_, Some(only), _) if only.names.len() > 1 => {
                    (GroupedBy::Category, &only.names, &[])
                }
                _ => (GroupedBy::Nothing, &[], &[]),
            };
        let most_of_a_point = lists.iter().map(Vec::len).max().unwrap_or(1) as u64;
        Self { basis, names, lists, most_of_a_point, figures }
    }

    /// The figures of each group among `count` points. `label` is the attribute that holds names.
    pub fn measure<T: Tables<'a>>(
        &self,
        points: &T,
        count: u64,
        label: Option<usize>,
    ) -> Result<Vec<GroupStats>, T::Error> {
        let figures = |tallies: Vec<GroupCounts>| {
            tallies.into_iter().map(|tally| tally.figures(count)).collect()
        };
        points.reduce("groups", |table| self.tally(table, label, count), figures)
    }

    /// Returns a function that gives the groups that the point at an index of `table` is in.
    pub fn in_table<'b>(&'b self, table: &'b Table) -> impl Fn(usize) -> &'b [u32] {
        let (codes, has_tags) = (self.codes(table), !self.lists.is_empty());
        move |index| match codes {
            None => &[0],
            Some(codes) if has_tags => &self.lists[codes[index] as usize][..],
            Some(codes) => &codes[index..index + usize::from(codes[index] != Labels::MISSING)],
        }
    }

    /// Calls `visit` with the index of each of `points` that is in `group`, in order.
    #[inline]
    pub fn each_member(
        &self,
        table: &Table,
        group: u32,
        points: Range<usize>,
        mut visit: impl FnMut(usize),
    ) {
        let (codes, has_tags) = (self.codes(table), !self.lists.is_empty());
        // A branch on membership would be mispredicted, so 32 points at a time are tested into a mask.
        for start in points.clone().step_by(32) {
            let end = points.end.min(start + 32);
            let mut members = match codes {
                None => u32::MAX >> (32 - (end - start)),
                Some(codes) if has_tags => {
                    bits(&codes[start..end], |code| self.lists[code as usize].contains(&group))
                }
                Some(codes) => bits(&codes[start..end], |code| code == group),
            };
            while members != 0 {
                visit(start + members.trailing_zeros() as usize);
                members &= members - 1;
            }
        }
    }

    fn codes<'b>(&self, table: &'b Table) -> Option<&'b [u32]> {
        match (self.basis, &table.tags) {
            (GroupedBy::Nothing, _) => None,
            (GroupedBy::Given, _) => table.cluster.as_ref().map(|given| &given.codes[..]),
            (GroupedBy::Category, Some(tags)) => Some(&tags.codes[..]),
            (GroupedBy::Category, None) => table.category.as_ref().map(|only| &only.codes[..]),
        }
    }

    /// Whether the groups come from a cluster column, so that each is one cluster already.
    pub fn are_given(&self) -> bool {
        self.basis == GroupedBy::Given
    }

    pub fn name(&self, group: u32) -> &'a str {
        self.names.get(group as usize).map_or("", |name| name)
    }

    /// The `category` of a shape. `commonest` gives its members' commonest category.
    pub fn tag(&self, group: u32, commonest: impl Fn() -> Option<&'a str>) -> Option<&'a str> {
        match self.basis {
            GroupedBy::Nothing => None,
            GroupedBy::Category => Some(self.name(group)),
            GroupedBy::Given => commonest().or(Some(self.name(group))),
        }
    }

    fn tally(&self, table: &Table, label: Option<usize>, points: u64) -> Vec<GroupCounts> {
        let (groups, count) = (self.in_table(table), self.names.len().max(1));
        let mut tallies: Vec<_> =
            std::iter::repeat_with(GroupCounts::default).take(count).collect();
        let mut ends: Vec<Option<[Key; 2]>> = vec![None; count];
        for (index, &key) in table.keys.iter().enumerate() {
            for &group in groups(index) {
                match &mut ends[group as usize] {
                    Some([_, last]) => {
                        tallies[group as usize].add(std::mem::replace(last, key).parting(key));
                    }
                    none => *none = Some([key; 2]),
                }
            }
        }
        for (tally, ends) in tallies.iter_mut().zip(ends) {
            tally.ends = ends.into_iter().collect();
        }
        for index in table.every(points.div_ceil(NAME_SAMPLE), 0..points) {
            let is_named = label.is_some_and(|column| table.row(index).get(column).is_some());
            for &group in groups(index) {
                tallies[group as usize].sampled += 1;
                tallies[group as usize].named += u64::from(is_named);
            }
        }
        tallies
    }
}

/// A mask with a bit for each of up to 32 codes, set where `is_set` holds.
#[inline]
fn bits(codes: &[u32], is_set: impl Fn(u32) -> bool) -> u32 {
    codes.iter().rev().fold(0, |bits, &code| bits << 1 | u32::from(is_set(code)))
}

/// The running counts from which one group's `GroupStats` are computed.
#[derive(Default, Serialize, Deserialize)]
struct GroupCounts {
    /// For each quadtree level, how many points first fall in another cell than the group's previous point
    /// there. Each partition omits its first point. The 34 levels are in two halves, as serde stops at 32.
    partings: [[u32; 17]; 2],
    /// The group's first and last key in each partition.
    ends: Bag<[Key; 2]>,
    sampled: u64,
    named: u64,
}

impl Summary for GroupCounts {
    fn merge(&mut self, other: Self) {
        let partings = self.partings.as_flattened_mut().iter_mut();
        partings.zip(other.partings.as_flattened()).for_each(|(all, more)| *all += more);
        self.ends.merge(other.ends);
        (self.sampled, self.named) = (self.sampled + other.sampled, self.named + other.named);
    }
}

impl GroupCounts {
    #[inline]
    fn add(&mut self, parting: u32) {
        self.partings.as_flattened_mut()[parting as usize] += 1;
    }

    fn figures(mut self, points: u64) -> GroupStats {
        let mut last: Option<Key> = None;
        for [first, its_last] in std::mem::take(&mut self.ends).sorted_by_key(|&ends| ends) {
            self.add(last.replace(its_last).map_or(0, |last| last.parting(first)));
        }
        let partings = self.partings.as_flattened();
        let (count, mut occupied) = (partings.iter().sum::<u32>(), 0);
        let well_filled = partings.iter().take_while(|&&parted| {
            occupied += parted;
            f64::from(count) >= OCCUPANCY * f64::from(occupied)
        });
        GroupStats {
            finest_level: well_filled.count().saturating_sub(1) as u32,
            share: f64::from(count) / points as f64,
            named: self.named as f64 / self.sampled.max(1) as f64,
        }
    }
}
