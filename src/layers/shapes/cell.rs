//! The occupied cells of each group, and which of them touch.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::district::{Context, District};
use crate::grid::Key;
use crate::polygons::ring::Point;
use crate::summary::{Bag, Summary};
use crate::table::{Table, Tables, cells};

/// The most cells that are clustered at once. Only a very full district with thousands of groups
/// has more, and its rarest groups then get no shapes.
const MOST_CELLS: u64 = 2 * District::POINTS;

/// Neighbours within one aligned block of this many cells a side are looked up, not searched for.
const BLOCK: i32 = 256;

/// The points of one group in one quadtree cell.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Cell {
    pub group: u32,
    pub count: u32,
    /// Column and row. Within a cluster that crosses 180°, columns run on past the world's edge.
    pub place: [i32; 2],
    /// The first row number of the cell's points, of any group. `all` is the number of those points.
    first: u32,
    pub all: u32,
    /// The group's mean position in tile units, from the cell's corner.
    pub mean: [u16; 2],
    /// How many of the eight surrounding cells are in the same cluster.
    pub neighbours: u8,
}

impl Cell {
    pub fn at(&self) -> Point {
        self.place.map(i64::from)
    }

    /// The row numbers of all the points in the cell, of any group.
    pub fn rows(&self) -> Range<u64> {
        self.first.into()..u64::from(self.first) + u64::from(self.all)
    }

    /// The cell's index in Morton order among the cells of `level`.
    pub fn number(&self, level: u32) -> u64 {
        number(self.place, level)
    }
}

/// The Morton index of the cell at a column and row. Columns wrap around the world.
fn number([x, y]: [i32; 2], level: u32) -> u64 {
    Key::interleave((x & ((1 << level) - 1)) as u32, y as u32).0
}

/// A cell that still lacks its mean, and the sum of its points' offsets in world units.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct CellSum(Cell, [u64; 2]);

impl CellSum {
    fn cell(self, district: &District) -> Cell {
        let Self(cell, sum) = self;
        let mean = |sum: u64| if cell.count == 1 { sum } else { sum / u64::from(cell.count) };
        Cell { mean: sum.map(|sum| (mean(sum) >> district.zoom.unit_shift()) as u16), ..cell }
    }
}

impl Summary for CellSum {
    fn merge(&mut self, other: Self) {
        self.0.count += other.0.count;
        self.1 = [0, 1].map(|axis| self.1[axis] + other.1[axis]);
    }
}

/// The cells that span partitions, by first row and group.
type SharedCells = BTreeMap<(u32, u32), CellSum>;

/// A quadtree level, and the groups that are clustered at it.
#[derive(Clone, Serialize, Deserialize)]
pub struct CellGrid {
    pub level: u32,
    pub wanted: Vec<bool>,
}

/// The cells of one grid in some partitions: those wholly in one partition, and those that span several.
pub type GridCells = (Bag<Cell>, SharedCells);

impl CellGrid {
    /// An upper bound on the number of cells that a district has in this grid.
    fn most_cells(&self, context: &Context, district: &District) -> u64 {
        // A full district is at most eight tiles wide.
        let places = 1u64 << (2 * (self.level + 3 - district.zoom.level().max(3)));
        (district.count() * context.groups.most_of_a_point).min(places * self.wanted.len() as u64)
    }

    pub fn find(&self, context: &Context, table: &Table, district: &District) -> GridCells {
        let most = self.most_cells(context, district).min(District::POINTS).min(table.len() as u64);
        let mut found = Vec::with_capacity(most as usize);
        let shared =
            scan(context, table, district, self, |summed| found.push(summed.cell(district)));
        (Bag::from(found), shared)
    }
}

/// Takes out of each grid the groups that would give it more than [`MOST_CELLS`] cells.
pub fn limit<'a, T: Tables<'a>>(
    context: &Context<'a>,
    points: &T,
    district: &District,
    grids: Vec<CellGrid>,
) -> Result<Vec<CellGrid>, T::Error> {
    let may_be_past = |grid: &CellGrid| grid.most_cells(context, district) > MOST_CELLS;
    if !grids.iter().any(may_be_past) {
        return Ok(grids);
    }
    let count = |table, grid: &CellGrid| {
        let mut counts = vec![0u64; grid.wanted.len()];
        let count = |CellSum(cell, _)| counts[cell.group as usize] += 1;
        let shared = may_be_past(grid).then(|| scan(context, table, district, grid, count));
        (counts, shared.unwrap_or_default())
    };
    let limited = |((mut counts, shared), mut grid): ((Vec<u64>, SharedCells), CellGrid)| {
        for (_, group) in shared.into_keys() {
            counts[group as usize] += 1;
        }
        let mut total = 0;
        for (is_wanted, count) in grid.wanted.iter_mut().zip(counts) {
            total += count;
            *is_wanted &= total <= MOST_CELLS;
        }
        grid
    };
    points.reduce(
        "count cells",
        |table| grids.iter().map(|grid| count(table, grid)).collect::<Vec<_>>(),
        |counts| counts.into_iter().zip(grids.clone()).map(limited).collect(),
    )
}

/// All of a district's cells in one grid, in Morton order and then by group.
pub fn occupied((mut found, shared): GridCells, district: &District) -> Vec<Cell> {
    for summed in shared.into_values() {
        found.push(summed.cell(district));
    }
    found.sorted_by_key(|cell| u64::from(cell.first) << 32 | u64::from(cell.group))
}

/// Calls `own` with each cell that lies wholly in this partition, in order, and returns the other cells.
fn scan(
    context: &Context,
    table: &Table,
    district: &District,
    &CellGrid { level, ref wanted }: &CellGrid,
    mut own: impl FnMut(CellSum),
) -> SharedCells {
    let (keys, groups) = (&table.keys[..], context.groups.in_table(table));
    let (here, shift) = (table.indices(district.rows.clone()), 32 - level);
    // For each group, its points in the current cell and the sum of their offsets.
    let (mut sums, mut present) = (vec![(0, [0u64; 2]); wanted.len()], Vec::new());
    let (mut shared, within) = (SharedCells::new(), (1 << shift) - 1);
    for points in cells(&keys[here.clone()], level) {
        let whole = table.cell(here.start + points.start..here.start + points.end, level);
        for (index, key) in whole.points.clone().zip(&keys[whole.points.clone()]) {
            for &group in groups(index).iter().filter(|&&group| wanted[group as usize]) {
                let (position, (count, sum)) = (key.position(), &mut sums[group as usize]);
                if *count == 0 {
                    present.push(group);
                }
                *count += 1;
                *sum = [
                    sum[0] + u64::from(position.x & within),
                    sum[1] + u64::from(position.y & within),
                ];
            }
        }
        if present.is_empty() {
            continue;
        }
        let corner = keys[whole.points.start].position();
        let place = [corner.x, corner.y].map(|units| (units >> shift) as i32);
        present.sort_unstable();
        let (first, all) = (whole.rows.start as u32, whole.count() as u32);
        for group in present.drain(..) {
            let (count, sum) = std::mem::take(&mut sums[group as usize]);
            let cell = Cell { group, count, place, first, all, mean: [0; 2], neighbours: 0 };
            if whole.is_shared() {
                shared.insert((first, group), CellSum(cell, sum));
            } else {
                own(CellSum(cell, sum));
            }
        }
    }
    shared
}

/// Each pair of cells of one group that share a side or a corner, across 180° too. The cells are
/// in the order that [`occupied`] gives, with columns inside the world.
pub fn touching(cells: &[Cell], level: u32) -> Vec<[u32; 2]> {
    let block = |place: [i32; 2]| place.map(|n| n / BLOCK);
    let slot = |[x, y]: [i32; 2]| ((y & (BLOCK - 1)) * BLOCK + (x & (BLOCK - 1))) as usize;
    // The first cell at each position in a block. Entries left by earlier blocks point to other positions.
    let mut starts = vec![0u32; (BLOCK * BLOCK) as usize];
    let (mut pairs, mut here) = (Vec::with_capacity(cells.len()), 0);
    for run in cells.chunk_by(|a, b| block(a.place) == block(b.place)) {
        let block_start = here;
        for (i, cell) in run.iter().enumerate().rev() {
            starts[slot(cell.place)] = (here + i) as u32;
        }
        for own in run.chunk_by(|a, b| a.place == b.place) {
            let [x, y] = own[0].place;
            for [dx, dy] in [[1, 0], [-1, 1], [0, 1], [1, 1]] {
                let place = [(x + dx) & ((1 << level) - 1), y + dy];
                let mut j = if block(place) == block([x, y]) {
                    // A start before this block is stale, and following it would miss the cache.
                    match starts[slot(place)] as usize {
                        start if start < block_start => continue,
                        start => start,
                    }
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
