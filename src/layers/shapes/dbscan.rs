//! DBSCAN on a grid of cells, within each group.
//!
//! A cell is *core* if it and the eight around it hold enough of the group, and the group is at
//! least as common there as on the whole map. Without that second test, every common category of
//! a city would be one blob of the city's own shape. Touching core cells make a cluster, and
//! other cells join one that they touch. A cluster that sprawls is clustered again, more strictly,
//! which leaves its densest parts.

use super::cell::{self, Cell, CellGrid, GridCells};
use super::cluster::{Cluster, WIDEST};
use super::district::{Context, District};
use super::groups::GroupStats;
use crate::grid::{TILE_PIXELS, Zoom};

/// A sparse group's cells may be up to this many levels wider than the radius asks.
const WIDENING: u32 = 2;

/// The area in square pixels that a cluster may cover if its group is a tiny share of the points
/// there. The limit grows with the share: to four times this at 50%, and without end at 100%.
const MINORITY_PIXELS: f64 = 150.0 * 150.0;

/// The cluster id of a cell that is in no cluster.
const NOBODY: u32 = u32::MAX;

/// The cell grids that groups are clustered on at a zoom, coarsest first. Grids with no group are left out.
pub fn grids(context: &Context, zoom: Zoom) -> Vec<CellGrid> {
    let finest = zoom.level() + context.options.cell_depth();
    let coarsest = (finest - WIDENING).max(zoom.level() + 2);
    // A loose scatter is worth a shape if it has names to show, as schools do and litter bins do not.
    let level_of = |group: &GroupStats| {
        let widens = context.label.is_none() || group.named >= 0.5;
        group.finest_level.clamp(if widens { coarsest } else { finest }, finest)
    };
    let grid = |level| CellGrid {
        level,
        wanted: context.groups.figures.iter().map(|g| level_of(g) == level).collect(),
    };
    (coarsest..=finest).map(grid).filter(|grid| grid.wanted.contains(&true)).collect()
}

/// Clusters a district's cells. `found` has the cells of each of `grids`.
pub fn clusters(
    context: &Context,
    district: &District,
    grids: &[CellGrid],
    found: Vec<GridCells>,
) -> Vec<Cluster> {
    let (zoom, mut clusters) = (district.zoom, Vec::new());
    for (grid, found) in grids.iter().zip(found) {
        let graph = Graph::new(cell::occupied(found, district), grid.level);
        if context.groups.are_given() {
            let owners: Vec<_> = graph.cells.iter().map(|cell| cell.group).collect();
            graph.sort_out(&owners, |_| Fate::Keep, &mut clusters);
        } else {
            dense(context, graph, zoom, &mut clusters);
        }
    }
    let too_wide: Vec<_> = clusters.extract_if(.., |cluster| cluster.is_too_wide(zoom)).collect();
    if !context.groups.are_given() {
        for cluster in too_wide {
            split(context, cluster, zoom, &mut clusters);
        }
    }
    clusters
}

fn dense(context: &Context, mut graph: Graph, zoom: Zoom, clusters: &mut Vec<Cluster>) {
    let least = context.options.min_points;
    let cell_pixels = f64::from(TILE_PIXELS >> (graph.level - zoom.level()));
    let fate = |size: ClusterSize| {
        let strangers = 1.0 - f64::from(size.count) / f64::from(size.all);
        match f64::from(size.cells) * (cell_pixels * strangers).powi(2) {
            _ if size.count < least => Fate::Noise,
            pixels if pixels > MINORITY_PIXELS => Fate::Again,
            _ => Fate::Keep,
        }
    };
    // A core cell needs `needed` points around it, and `lift` times its group's share of the whole map.
    let (mut needed, mut lift) = (least, 1.0);
    while !graph.cells.is_empty() {
        let is_core = |(cell, [count, all]): (&Cell, [u32; 2])| {
            let usual = context.groups.figures[cell.group as usize].share;
            count >= needed && f64::from(count) / f64::from(all) >= usual * lift
        };
        let cores: Vec<_> = graph.cells.iter().zip(graph.surroundings()).map(is_core).collect();
        let owners = graph.owners(&cores);
        graph = graph.sort_out(&owners, fate, clusters);
        (needed, lift) = (needed.saturating_add(needed.div_ceil(5)), lift * 1.17);
    }
}

/// Splits a cluster that is too wide along a square grid whose spacing is half of `WIDEST`.
fn split(context: &Context, cluster: Cluster, zoom: Zoom, clusters: &mut Vec<Cluster>) {
    let panel = WIDEST / 2 / cluster.cell_units(zoom);
    let Cluster { mut cells, level, .. } = cluster;
    for cell in &mut cells {
        (cell.place[0], cell.neighbours) = (cell.place[0] & ((1 << level) - 1), 0);
    }
    let mut graph = Graph::new(cells, level);
    let panel_of = |i: u32| graph.cells[i as usize].at().map(|place| place / panel);
    graph.pairs.retain(|&[a, b]| panel_of(a) == panel_of(b));
    let owners = graph.owners(&vec![true; graph.cells.len()]);
    let least = context.options.min_points;
    let fate = |size: ClusterSize| if size.count < least { Fate::Noise } else { Fate::Keep };
    graph.sort_out(&owners, fate, clusters);
}

/// Cells of one level, and the pairs of them that touch.
struct Graph {
    level: u32,
    cells: Vec<Cell>,
    pairs: Vec<[u32; 2]>,
}

/// The size of a candidate cluster: its cells, its group's points in them, and all the points in them.
#[derive(Clone, Copy, Default)]
struct ClusterSize {
    cells: u32,
    count: u32,
    all: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Noise,
    Keep,
    Again,
}

impl Graph {
    fn new(cells: Vec<Cell>, level: u32) -> Self {
        Self { level, pairs: cell::touching(&cells, level), cells }
    }

    /// For each cell together with those that touch it: the number of its group's points, and of all points.
    fn surroundings(&self) -> Vec<[u32; 2]> {
        let mut around: Vec<_> = self.cells.iter().map(|cell| [cell.count, cell.all]).collect();
        for &[a, b] in &self.pairs {
            for (to, from) in [(a as usize, b as usize), (b as usize, a as usize)] {
                around[to][0] += self.cells[from].count;
                around[to][1] += self.cells[from].all;
            }
        }
        around
    }

    /// For each cell, the first core cell of its cluster, or [`NOBODY`].
    fn owners(&self, cores: &[bool]) -> Vec<u32> {
        let is_core = |i: u32| cores[i as usize];
        let mut sets =
            UnionFind((0..).zip(cores).map(|(i, &core)| if core { i } else { NOBODY }).collect());
        for &[a, b] in self.pairs.iter().filter(|&&[a, b]| is_core(a) && is_core(b)) {
            sets.join(a, b);
        }
        let mut owners = sets.roots();
        for &[a, b] in self.pairs.iter().filter(|&&[a, b]| is_core(a) != is_core(b)) {
            let (border, core) = if is_core(a) { (b, a) } else { (a, b) };
            if owners[border as usize] == NOBODY {
                owners[border as usize] = owners[core as usize];
            }
        }
        owners
    }

    /// Moves the clusters that `fate` keeps into `clusters`, and returns the graph of those to cluster again.
    fn sort_out(
        mut self,
        owners: &[u32],
        fate: impl Fn(ClusterSize) -> Fate,
        clusters: &mut Vec<Cluster>,
    ) -> Self {
        let owned = || owners.iter().enumerate().filter(|&(_, &owner)| owner != NOBODY);
        // Owners are numbered afresh from 0, in order of appearance.
        let last = owned().map(|(_, &owner)| owner as usize).max().unwrap_or(0);
        let (mut numbers, mut sizes) = (vec![NOBODY; last + 1], Vec::new());
        for (i, &owner) in owned() {
            if numbers[owner as usize] == NOBODY {
                numbers[owner as usize] = sizes.len() as u32;
                sizes.push(ClusterSize::default());
            }
            let size = &mut sizes[numbers[owner as usize] as usize];
            size.cells += 1;
            size.count += self.cells[i].count;
            size.all += self.cells[i].all;
        }
        let fates: Vec<Fate> = sizes.iter().map(|&size| fate(size)).collect();
        let fate_of =
            |owner: u32| numbers.get(owner as usize).map_or(Fate::Noise, |&n| fates[n as usize]);

        self.pairs.retain(|pair| {
            let [a, b] = pair.map(|i| owners[i as usize]);
            let fate = if a == b { fate_of(a) } else { Fate::Noise };
            if fate == Fate::Keep {
                for &i in pair {
                    self.cells[i as usize].neighbours += 1;
                }
            }
            fate == Fate::Again
        });
        let room = |(size, &fate): (&ClusterSize, &Fate)| {
            Vec::with_capacity(if fate == Fate::Keep { size.cells as usize } else { 0 })
        };
        let mut kept: Vec<Vec<Cell>> = sizes.iter().zip(&fates).map(room).collect();
        let (mut moved_to, mut left) = (vec![0; self.cells.len()], 0);
        for (i, &owner) in owned() {
            match fate_of(owner) {
                Fate::Noise => {}
                Fate::Keep => kept[numbers[owner as usize] as usize].push(self.cells[i]),
                Fate::Again => {
                    (self.cells[left], moved_to[i]) = (self.cells[i], left as u32);
                    left += 1;
                }
            }
        }
        self.cells.truncate(left);
        self.pairs.as_flattened_mut().iter_mut().for_each(|i| *i = moved_to[*i as usize]);
        kept.retain(|cells| !cells.is_empty());
        clusters.extend(kept.into_iter().map(|cells| Cluster::new(cells, self.level)));
        self
    }
}

/// Union-find: each entry is the index of its parent, which is never greater. A root is its own parent.
struct UnionFind(Vec<u32>);

impl UnionFind {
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

    /// The root of each entry. Entries of [`NOBODY`] stay as they are.
    fn roots(mut self) -> Vec<u32> {
        for i in 0..self.0.len() {
            self.0[i] = self.0.get(self.0[i] as usize).copied().unwrap_or(NOBODY);
        }
        self.0
    }
}
