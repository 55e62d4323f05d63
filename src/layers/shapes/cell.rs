//! The occupied cells of each group, and which of them touch.

use std::ops::Range;

use super::{District, Finder, Point};
use crate::grid::Key;
use crate::table::cells;

/// Neighbours within one aligned block of this many cells a side are looked up, not searched for.
const BLOCK: i32 = 256;

/// The points of one group in one quadtree cell.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub group: u32,
    pub count: u32,
    /// Column and row. Within a cluster that crosses 180°, columns run on past the world's edge.
    pub place: [i32; 2],
    /// The first of all the points in the cell, of any group, and their number.
    first: u32,
    pub all: u32,
    /// The group's mean position in tile units, from the cell's corner.
    pub mean: [u16; 2],
    /// How many of the eight around it are in its cluster.
    pub neighbours: u8,
}

impl Cell {
    pub fn at(&self) -> Point {
        self.place.map(i64::from)
    }

    /// All the points in the cell, of any group.
    pub fn points(&self) -> Range<usize> {
        self.first as usize..self.first as usize + self.all as usize
    }

    /// Its place in Morton order.
    pub fn number(&self, level: u32) -> u64 {
        number(self.place, level)
    }
}

/// Columns wrap around the world.
fn number([x, y]: [i32; 2], level: u32) -> u64 {
    Key::interleave((x & ((1 << level) - 1)) as u32, y as u32).0
}

/// The cells at `level` of the `wanted` groups, in Morton order and then by group.
pub fn occupied(finder: &Finder, district: &District, level: u32, wanted: &[bool]) -> Vec<Cell> {
    let (keys, start) = (&finder.table.keys[..], district.points.start);
    let shift = 32 - level;
    let mut found = Vec::with_capacity(district.points.len().min(District::POINTS));
    // For each group, its points in the current cell and the sum of their offsets.
    let (mut sums, mut present) = (vec![(0, [0u64; 2]); wanted.len()], Vec::new());
    for points in cells(&keys[district.points.clone()], level) {
        let (first, all) = (start + points.start, points.len());
        let mut place = [0; 2];
        for (index, key) in (first..).zip(&keys[first..first + all]) {
            for &group in finder.groups.of(index).iter().filter(|&&group| wanted[group as usize]) {
                let (position, (count, sum)) = (key.position(), &mut sums[group as usize]);
                if *count == 0 {
                    present.push(group);
                }
                let at = [position.x, position.y];
                place = at.map(|units| (units >> shift) as i32);
                *count += 1;
                *sum = [0, 1].map(|axis| sum[axis] + u64::from(at[axis] & ((1 << shift) - 1)));
            }
        }
        present.sort_unstable();
        found.extend(present.drain(..).map(|group| {
            let (count, sum) = std::mem::take(&mut sums[group as usize]);
            let mean =
                sum.map(|sum| ((sum / u64::from(count)) >> district.zoom.unit_shift()) as u16);
            Cell { group, count, place, first: first as u32, all: all as u32, mean, neighbours: 0 }
        }));
    }
    found
}

/// Each pair of cells of one group that share a side or a corner, across 180° too. The cells are
/// in the order that [`occupied`] gives, with columns inside the world.
pub fn touching(cells: &[Cell], level: u32) -> Vec<[u32; 2]> {
    let block = |place: [i32; 2]| place.map(|n| n / BLOCK);
    let slot = |[x, y]: [i32; 2]| ((y & (BLOCK - 1)) * BLOCK + (x & (BLOCK - 1))) as usize;
    // Where each place's cells start. What earlier blocks left here points to other places.
    let mut starts = vec![0u32; (BLOCK * BLOCK) as usize];
    let (mut pairs, mut here) = (Vec::with_capacity(cells.len()), 0);
    for run in cells.chunk_by(|a, b| block(a.place) == block(b.place)) {
        for (i, cell) in run.iter().enumerate().rev() {
            starts[slot(cell.place)] = (here + i) as u32;
        }
        for own in run.chunk_by(|a, b| a.place == b.place) {
            let [x, y] = own[0].place;
            for [dx, dy] in [[1, 0], [-1, 1], [0, 1], [1, 1]] {
                let place = [(x + dx) & ((1 << level) - 1), y + dy];
                let mut j = if block(place) == block([x, y]) {
                    starts[slot(place)] as usize
                } else {
                    let wanted = number(place, level);
                    cells.partition_point(|cell| cell.number(level) < wanted)
                };
                let mut i = 0;
                while let Some((a, b)) = own.get(i).zip(cells.get(j).filter(|b| b.place == place)) {
                    if a.group == b.group {
                        pairs.push([(here + i) as u32, j as u32]);
                    }
                    (i, j) =
                        (i + usize::from(a.group <= b.group), j + usize::from(a.group >= b.group));
                }
            }
            here += own.len();
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn the_pairs_are_those_that_comparing_all_cells_finds(
            spots in prop::collection::btree_set((prop_oneof![0..3, 254..259, 510..512], 254..259, 0..3u32), 0..90)
        ) {
            let cell = |(x, y, group)| Cell { group, count: 1, place: [x, y], first: 0, all: 1, mean: [0; 2], neighbours: 0 };
            let mut cells: Vec<Cell> = spots.into_iter().map(cell).collect();
            cells.sort_by_key(|cell| (cell.number(9), cell.group));
            let touch = |&[i, j]: &[u32; 2]| {
                let (a, b) = (cells[i as usize], cells[j as usize]);
                let [across, down] = [0, 1].map(|axis| a.place[axis].abs_diff(b.place[axis]));
                a.group == b.group && down <= 1 && (across <= 1 || across == 511)
            };
            let count = cells.len() as u32;
            let slow: Vec<_> = (0..count).flat_map(|i| (i + 1..count).map(move |j| [i, j])).filter(touch).collect();
            let mut fast: Vec<_> = touching(&cells, 9).into_iter().map(|[i, j]| [i.min(j), i.max(j)]).collect();
            fast.sort_unstable();
            prop_assert_eq!(fast, slow);
        }
    }
}
