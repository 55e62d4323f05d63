//! The points of one partition as flat arrays, and where they lie in the whole table.

use std::io;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::array::{Array, Scratch};
use super::labels::{Labels, Tags};
use super::row::Row;
use crate::grid::{Bounds, Key, LonLat, Rect, TileId};
use crate::summary::Summary;

/// Points are indexed with 32 bits.
pub const MAX_POINTS: u64 = u32::MAX as u64;

/// Parallel arrays with one entry a point. A missing number is NaN.
///
/// A point's *index* is its place in these arrays, and its *row number* is its place in the whole
/// table. They differ if this is not the first partition.
#[derive(Serialize, Deserialize)]
pub struct Table {
    pub keys: Array<Key>,
    pub ids: Array<u64>,
    pub(super) row_ends: Array<u64>,
    pub(super) rows: Array<u8>,
    pub priority: Option<Array<f64>>,
    pub weight: Option<Array<f64>>,
    /// The columns that aggregates are computed from.
    pub measures: Vec<Array<f64>>,
    pub category: Option<Labels>,
    /// Present if points can have several categories, of which `category` is then the first.
    pub tags: Option<Tags>,
    pub region: Option<Labels>,
    pub cluster: Option<Labels>,
    /// Each point's percentile of importance, in units of 2⁻³². Empty until the table is thinned.
    pub ranks: Array<u32>,
    /// The first zoom at which each point shows. Empty until the table is thinned.
    pub min_zooms: Array<u8>,
    pub(super) edges: Edges,
}

/// What a partition knows about its neighbours. The default suits a partition that is the whole table.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Edges {
    pub first_row: u64,
    /// The last key of the partition before, and the first of the one after.
    pub before: Option<Key>,
    pub after: Option<Key>,
    /// For each quadtree level: how many earlier points share a cell with the first point, and how
    /// many later ones with the last.
    pub spill: Vec<[u64; 2]>,
}

/// An occupied quadtree cell.
#[derive(Clone, Debug)]
pub struct QuadCell {
    pub level: u32,
    /// The indices of the cell's points in this partition.
    pub points: Range<usize>,
    /// The row numbers of the cell's points in all partitions.
    pub rows: Range<u64>,
}

impl QuadCell {
    /// The number of the cell's points in all partitions.
    pub fn count(&self) -> u64 {
        self.rows.end - self.rows.start
    }

    /// Whether other partitions have points in the cell too.
    pub fn is_shared(&self) -> bool {
        self.count() > self.points.len() as u64
    }
}

/// The least and the greatest x and y of some points.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Corners {
    pub least: [u32; 2],
    pub most: [u32; 2],
}

impl Summary for Corners {
    fn merge(&mut self, other: Self) {
        self.least = [0, 1].map(|axis| self.least[axis].min(other.least[axis]));
        self.most = [0, 1].map(|axis| self.most[axis].max(other.most[axis]));
    }
}

impl Default for Corners {
    fn default() -> Self {
        Self { least: [u32::MAX; 2], most: [0; 2] }
    }
}

impl Corners {
    pub fn of(keys: &[Key]) -> Self {
        let mut corners = Self::default();
        for at in keys.iter().map(|key| key.position()) {
            corners.merge(Self { least: [at.x, at.y], most: [at.x, at.y] });
        }
        corners
    }

    /// The whole world, if there are no points.
    pub fn bounds(self) -> Bounds {
        if self.least > self.most {
            return Bounds::WORLD;
        }
        let mut bounds = Bounds::EMPTY;
        bounds.add(LonLat::from_world(self.least[0].into(), self.least[1].into()));
        bounds
            .add(LonLat::from_world(f64::from(self.most[0]) + 1.0, f64::from(self.most[1]) + 1.0));
        bounds
    }
}

impl Table {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// The attributes of the point at `index`.
    pub fn row(&self, index: usize) -> Row<'_> {
        Row(&self.rows[self.row_start(index)..self.row_ends[index] as usize])
    }

    pub(super) fn row_start(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |before| self.row_ends[before] as usize)
    }

    /// The total size of the packed rows, in bytes.
    pub fn row_bytes(&self) -> u64 {
        self.rows.len() as u64
    }

    pub fn row_number(&self, index: usize) -> u64 {
        self.edges.first_row + index as u64
    }

    /// The indices of the points in this partition whose row numbers are in `rows`.
    pub fn indices(&self, rows: Range<u64>) -> Range<usize> {
        let index = |row: u64| (row.saturating_sub(self.edges.first_row) as usize).min(self.len());
        index(rows.start)..index(rows.end)
    }

    /// The indices of this partition's points among every `step`th row of `rows`, from `rows.start`.
    pub fn every(&self, step: u64, rows: Range<u64>) -> impl Iterator<Item = usize> + use<> {
        let step = step.max(1);
        let here = self.indices(rows.clone());
        let passed = self.row_number(here.start).saturating_sub(rows.start);
        here.skip((passed.next_multiple_of(step) - passed) as usize).step_by(step as usize)
    }

    /// The quadtree cell at `level` whose points in this partition are exactly `points`.
    pub fn cell(&self, points: Range<usize>, level: u32) -> QuadCell {
        let [before, after] = self.edges.spill.get(level as usize).copied().unwrap_or_default();
        let start = self.row_number(points.start) - if points.start == 0 { before } else { 0 };
        let end = self.row_number(points.end) + if points.end == self.len() { after } else { 0 };
        QuadCell { level, points, rows: start..end }
    }

    pub fn root(&self) -> QuadCell {
        self.cell(0..self.len(), 0)
    }

    /// The children of `parent` that have points in this partition, in key order. Its level must be under 32.
    pub fn children(&self, parent: &QuadCell) -> impl DoubleEndedIterator<Item = QuadCell> {
        let (start, level) = (parent.points.start, parent.level);
        let cuts = Key::quadrants(&self.keys[parent.points.clone()], level);
        let quadrants = (0..4).map(move |i| start + cuts[i]..start + cuts[i + 1]);
        quadrants
            .filter(|points| !points.is_empty())
            .map(move |points| self.cell(points, level + 1))
    }

    /// For each quadtree level from 0 to 32, how many occupied cells start in this partition.
    pub fn cell_counts(&self) -> Vec<u64> {
        let mut counts = [0; 34];
        if let Some(&first) = self.keys.first() {
            counts[self.edges.before.map_or(0, |before| before.parting(first)) as usize] = 1;
        }
        self.keys.windows(2).for_each(|pair| counts[pair[0].parting(pair[1]) as usize] += 1);
        (0..=32).map(|level| counts[..=level].iter().sum()).collect()
    }

    /// Whether `key` belongs to this partition. Every possible key belongs to exactly one.
    pub fn owns(&self, key: Key) -> bool {
        (self.edges.before.is_none() || key >= self.keys[0])
            && self.edges.after.is_none_or(|after| key < after)
    }

    /// Whether no other partition can have a point in `tile`, or within `margin` tile units of it.
    pub fn is_alone_around(&self, tile: TileId, margin: i32) -> bool {
        let Edges { before, after, .. } = self.edges;
        // A rectangle's keys lie between those of its north-west and south-east corners.
        let is_ours = |Rect { min, max }| {
            self.owns(min.key()) && self.owns(max.key()) && before != Some(min.key())
        };
        (before, after) == (None, None)
            || Rect::around(tile, i64::from(margin) << tile.zoom.unit_shift())
                .all(|(rect, _)| is_ours(rect))
    }

    /// Makes each point's first category its label, and all of them its tags.
    pub(super) fn split_categories(
        &mut self,
        separator: Option<&str>,
        scratch: &Scratch,
    ) -> io::Result<()> {
        if let Some(separator) = separator
            && let Some(all) = self.category.take()
        {
            let (first, all) = all.split(separator, scratch)?;
            (self.category, self.tags) = (Some(first), Some(all));
        }
        Ok(())
    }

    pub(super) fn numbers(&self) -> impl Iterator<Item = &Array<f64>> {
        self.priority.iter().chain(&self.weight).chain(&self.measures)
    }

    pub(super) fn numbers_mut(&mut self) -> impl Iterator<Item = &mut Array<f64>> {
        self.priority.iter_mut().chain(&mut self.weight).chain(&mut self.measures)
    }

    pub(super) fn labels(&self) -> impl Iterator<Item = &Labels> {
        self.category.iter().chain(&self.region).chain(&self.cluster)
    }

    pub(super) fn labels_mut(&mut self) -> impl Iterator<Item = &mut Labels> {
        self.category.iter_mut().chain(&mut self.region).chain(&mut self.cluster)
    }
}
