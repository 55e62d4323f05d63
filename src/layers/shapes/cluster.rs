//! DBSCAN on a grid of cells, within each group.
//!
//! A cell is *core* if it and the eight around it hold enough of the group, and the group is at
//! least as common there as on the whole map. Without that second test, every common category of
//! a city would be one blob of the city's own shape. Touching core cells make a cluster, and
//! other cells join one that they touch. A cluster that sprawls is clustered again, more strictly,
//! which leaves its densest parts.

use std::ops::Range;

use super::groups::Figures;
use super::{District, Finder, Groups, Membership, Point, WIDEST};
use crate::grid::{Key, UNITS_PER_PIXEL, Zoom};
use crate::table::cells;

/// A sparse group's cells may be up to this many levels wider than the radius asks.
const WIDENING: u32 = 2;

/// The area in square pixels that a cluster may cover if its group is a tiny share of the points
/// there. The limit grows with the share: to four times this at 50%, and without end at 100%.
const MINORITY_PIXELS: f64 = 150.0 * 150.0;

/// The points of one group in one cell.
#[derive(Clone, Debug)]
pub struct Cell {
    pub group: u32,
    pub count: u32,
    /// Column and row. Within a cluster that crosses 180°, columns run on past the world's edge.
    place: [i32; 2],
    span: Range<u32>,
    /// The group's mean position in world units, from the cell's corner.
    mean: [u32; 2],
}

impl Cell {
    pub fn at(&self) -> Point {
        self.place.map(i64::from)
    }

    /// All the points in the cell, of any group.
    pub fn points(&self) -> Range<usize> {
        self.span.start as usize..self.span.end as usize
    }
}

#[derive(Debug)]
pub struct Cluster {
    pub group: u32,
    pub level: u32,
    pub count: u64,
    /// In Morton order.
    pub cells: Vec<Cell>,
}

impl Cluster {
    /// The side of a cell in tile units.
    pub fn cell_units(&self, zoom: Zoom) -> i64 {
        1 << (12 + zoom.level() - self.level)
    }

    /// In square world units.
    pub fn area(&self) -> u128 {
        (self.cells.len() as u128) << (64 - 2 * self.level)
    }

    /// The mean position of the members in `cell`, in tile units.
    pub fn middle(&self, cell: &Cell, zoom: Zoom) -> Point {
        [0, 1].map(|axis| {
            cell.at()[axis] * self.cell_units(zoom)
                + i64::from(cell.mean[axis] >> zoom.unit_shift())
        })
    }

    pub fn membership(&self, groups: &Groups) -> Membership {
        Membership {
            group: groups.name(self.group).to_owned(),
            level: self.level,
            cells: self.cells.iter().map(|cell| number(cell.at(), self.level)).collect(),
        }
    }

    /// Moves the cells west of the widest gap one world east, if that gap is not the one at 180°.
    fn unwrapped(mut self) -> Self {
        let world = 1 << self.level;
        if self.extent(0) * 2 > world {
            let mut columns: Vec<i64> = self.cells.iter().map(|cell| cell.at()[0]).collect();
            columns.sort_unstable();
            let around = columns[0] + world - columns[columns.len() - 1];
            if let Some(gap) = columns
                .windows(2)
                .max_by_key(|pair| pair[1] - pair[0])
                .filter(|pair| pair[1] - pair[0] > around)
            {
                self.cells
                    .iter_mut()
                    .filter(|cell| cell.at()[0] <= gap[0])
                    .for_each(|cell| cell.place[0] += world as i32);
            }
        }
        self
    }

    /// In cells.
    fn extent(&self, axis: usize) -> i64 {
        let places = self.cells.iter().map(|cell| cell.at()[axis]);
        places.clone().max().zip(places.min()).map_or(0, |(last, first)| last - first + 1)
    }

    /// The members' share of all the points in the cluster's cells.
    pub fn local_share(&self) -> f64 {
        self.count as f64 / self.cells.iter().map(|cell| cell.span.len()).sum::<usize>() as f64
    }

    /// Whether it would claim a large area in which its group is a small minority.
    fn sprawls(&self, zoom: Zoom) -> bool {
        let pixels =
            self.cells.len() as i64 * (self.cell_units(zoom) / i64::from(UNITS_PER_PIXEL)).pow(2);
        pixels as f64 * (1.0 - self.local_share()).powi(2) > MINORITY_PIXELS
    }

    fn is_too_wide(&self, zoom: Zoom) -> bool {
        self.extent(0).max(self.extent(1)) * self.cell_units(zoom) > WIDEST
    }
}

pub fn find(finder: &Finder, district: &District) -> Vec<Cluster> {
    let zoom = district.zoom;
    let finest = zoom.level() + finder.options.cell_depth();
    let coarsest = (finest - WIDENING).max(zoom.level() + 2);
    // A loose scatter is worth a shape if it has names to show, as schools do and litter bins do not.
    let level_of = |group: &Figures| {
        let widens = finder.label.is_none() || group.named >= 0.5;
        group.finest_level.clamp(if widens { coarsest } else { finest }, finest)
    };
    let levels: Vec<u32> = finder.groups.figures.iter().map(level_of).collect();
    let mut clusters = Vec::new();
    for level in (coarsest..=finest).filter(|level| levels.contains(level)) {
        let cells = occupied(finder, district, level, &levels);
        if finder.groups.are_given() {
            let owners: Vec<_> = cells.iter().map(|cell| Some(cell.group)).collect();
            clusters.extend(
                gather(cells, &owners, level, 1).filter(|cluster| !cluster.is_too_wide(zoom)),
            );
            continue;
        }
        let least = u64::from(finder.options.min_points);
        let mut pending = vec![(cells, Rule::Core { needed: least, lift: 1.0 })];
        while let Some((cells, rule)) = pending.pop() {
            for cluster in dense(finder, cells, level, rule) {
                match rule {
                    Rule::Core { needed, lift } if cluster.sprawls(zoom) => {
                        pending.push((
                            cluster.cells,
                            Rule::Core { needed: needed + needed.div_ceil(5), lift: lift * 1.17 },
                        ));
                    }
                    Rule::Core { .. } if cluster.is_too_wide(zoom) => {
                        let panel = WIDEST / 2 / cluster.cell_units(zoom);
                        pending.push((cluster.cells, Rule::Panels(panel)));
                    }
                    _ => clusters.push(cluster),
                }
            }
        }
    }
    clusters
}

/// The occupied cells at `level` of the groups whose entry in `levels` is that level.
fn occupied(finder: &Finder, district: &District, level: u32, levels: &[u32]) -> Vec<Cell> {
    let (keys, start) = (&finder.table.keys[..], district.points.start);
    let (shift, mut found) = (32 - level, Vec::with_capacity(district.points.len()));
    let wanted: Vec<bool> = levels.iter().map(|&own| own == level).collect();
    // For each group, its points in the current cell and the sum of their offsets.
    let (mut sums, mut present) = (vec![(0, [0u64; 2]); levels.len()], Vec::new());
    for points in cells(&keys[district.points.clone()], level) {
        let span = (start + points.start) as u32..(start + points.end) as u32;
        for index in points.map(|i| start + i) {
            for &group in finder.groups.of(index).iter().filter(|&&group| wanted[group as usize]) {
                let (position, (count, sum)) = (keys[index].position(), &mut sums[group as usize]);
                if *count == 0 {
                    present.push(group);
                }
                let offset =
                    [position.x, position.y].map(|units| u64::from(units & ((1 << shift) - 1)));
                (*count, *sum) = (*count + 1, [sum[0] + offset[0], sum[1] + offset[1]]);
            }
        }
        present.sort_unstable();
        for group in present.drain(..) {
            let (corner, (count, sum)) =
                (keys[span.start as usize].position(), std::mem::take(&mut sums[group as usize]));
            let place = [corner.x, corner.y].map(|units| (units >> shift) as i32);
            found.push(Cell {
                group,
                count,
                place,
                span: span.clone(),
                mean: sum.map(|sum| (sum / u64::from(count)) as u32),
            });
        }
    }
    found
}

#[derive(Clone, Copy)]
enum Rule {
    /// A core cell needs so many points around it, and so many times its group's usual share.
    Core { needed: u64, lift: f64 },
    /// Every cell is core, but no cluster crosses the lines of a grid of this many cells.
    Panels(i64),
}

fn dense(
    finder: &Finder,
    mut cells: Vec<Cell>,
    level: u32,
    rule: Rule,
) -> impl Iterator<Item = Cluster> + use<> {
    for cell in &mut cells {
        cell.place[0] &= (1 << level) - 1;
    }
    let mut pairs = touching(&cells, level);
    // The group's points, and all points, in each cell and those of the group that touch it.
    let own = |cell: &Cell| [cell.count, cell.span.len() as u32];
    let mut around: Vec<[u32; 2]> = cells.iter().map(own).collect();
    for (i, j) in
        pairs.iter().flat_map(|&[a, b]| [(a as usize, b as usize), (b as usize, a as usize)])
    {
        around[i] = [around[i][0] + own(&cells[j])[0], around[i][1] + own(&cells[j])[1]];
    }
    let is_core = |i: u32| {
        let [count, all] = around[i as usize].map(u64::from);
        let usual = finder.groups.figures[cells[i as usize].group as usize].share;
        match rule {
            Rule::Core { needed, lift } => {
                count >= needed && count as f64 / all as f64 >= usual * lift
            }
            Rule::Panels(_) => true,
        }
    };
    let cores: Vec<bool> = (0..cells.len() as u32).map(is_core).collect();
    let is_core = |i: u32| cores[i as usize];
    if let Rule::Panels(panel) = rule {
        pairs.retain(|pair| {
            let [a, b] = pair.map(|i| cells[i as usize].at().map(|place| place / panel));
            a == b
        });
    }

    let mut sets = Sets((0..cells.len() as u32).collect());
    pairs.iter().filter(|&&[a, b]| is_core(a) && is_core(b)).for_each(|&[a, b]| sets.join(a, b));
    let mut owners: Vec<Option<u32>> =
        (0..cells.len() as u32).map(|i| is_core(i).then(|| sets.root(i))).collect();
    for (border, core) in pairs.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
        if owners[border as usize].is_none() && is_core(core) {
            owners[border as usize] = owners[core as usize];
        }
    }
    gather(cells, &owners, level, finder.options.min_points.into())
}

/// Each pair of cells of one group that share a side or a corner, across 180° too. The cells of
/// all groups at one place are next to each other, in order of group.
fn touching(cells: &[Cell], level: u32) -> Vec<[u32; 2]> {
    let (mut numbers, mut starts) = (Vec::with_capacity(cells.len()), vec![0]);
    starts.reserve(cells.len());
    for here in cells.chunk_by(|a, b| a.place == b.place) {
        starts.push(starts[numbers.len()] + here.len() as u32);
        numbers.push(number(here[0].at(), level));
    }
    let mut pairs = Vec::new();
    for (place, here) in starts.windows(2).map(|ends| ends[0]..ends[1]).enumerate() {
        let [x, y] = cells[here.start as usize].at();
        for at in [[x + 1, y], [x - 1, y + 1], [x, y + 1], [x + 1, y + 1]] {
            let Some(found) = find_near(&numbers, place, number(at, level)) else { continue };
            let there = starts[found]..starts[found + 1];
            let (mut i, mut j) = (here.start, there.start);
            while i < here.end && j < there.end {
                let order = cells[i as usize].group.cmp(&cells[j as usize].group);
                if order.is_eq() {
                    pairs.push([i, j]);
                }
                (i, j) = (i + u32::from(order.is_le()), j + u32::from(order.is_ge()));
            }
        }
    }
    pairs
}

/// A cell's place in Morton order. Columns wrap around the world.
fn number([x, y]: Point, level: u32) -> u64 {
    Key::interleave((x & ((1 << level) - 1)) as u32, y as u32).0
}

/// Searches outward from `start`, since a cell's neighbours are seldom far from it in Morton order.
fn find_near(sorted: &[u64], start: usize, wanted: u64) -> Option<usize> {
    let (mut low, mut high, mut stride) = (start, start + 1, 1);
    while sorted.get(high).is_some_and(|&next| next <= wanted) {
        (low, high, stride) = (high, sorted.len().min(high + stride), 2 * stride);
    }
    while low > 0 && sorted[low] > wanted {
        (low, high, stride) = (low.saturating_sub(stride), low, 2 * stride);
    }
    sorted[low..high].binary_search(&wanted).ok().map(|offset| low + offset)
}

/// One cluster for each owner whose cells hold at least `least` points.
fn gather(
    cells: Vec<Cell>,
    owners: &[Option<u32>],
    level: u32,
    least: u64,
) -> impl Iterator<Item = Cluster> + use<> {
    // For each owner: its points and cells, and then its place among the clusters.
    let mut sizes =
        vec![(0, 0, None); owners.iter().flatten().max().map_or(0, |&last| last as usize + 1)];
    for (cell, owner) in
        cells.iter().zip(owners).filter_map(|(cell, owner)| Some((cell, (*owner)? as usize)))
    {
        sizes[owner].0 += u64::from(cell.count);
        sizes[owner].1 += 1;
    }
    let mut clusters = Vec::<Cluster>::new();
    for (cell, owner) in
        cells.into_iter().zip(owners).filter_map(|(cell, owner)| Some((cell, (*owner)? as usize)))
    {
        let (count, len, place) = &mut sizes[owner];
        if *count >= least {
            let place = *place.get_or_insert_with(|| {
                clusters.push(Cluster {
                    group: cell.group,
                    level,
                    count: *count,
                    cells: Vec::with_capacity(*len),
                });
                clusters.len() - 1
            });
            clusters[place].cells.push(cell);
        }
    }
    clusters.into_iter().map(Cluster::unwrapped)
}

/// Union-find: each entry is its parent, and a root is its own.
struct Sets(Vec<u32>);

impl Sets {
    fn root(&mut self, mut i: u32) -> u32 {
        while self.0[i as usize] != i {
            self.0[i as usize] = self.0[self.0[i as usize] as usize];
            i = self.0[i as usize];
        }
        i
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b) as usize] = a.min(b);
    }
}

#[test]
fn a_search_from_any_start_finds_what_a_binary_search_does() {
    let sorted: Vec<u64> = (2..40).map(|n| n * n / 3).collect();
    for (start, wanted) in (0..sorted.len()).flat_map(|start| (0..520).map(move |n| (start, n))) {
        assert_eq!(find_near(&sorted, start, wanted), sorted.binary_search(&wanted).ok());
    }
}
