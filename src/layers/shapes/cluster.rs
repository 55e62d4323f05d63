//! The cells of one group that may become a shape.

use serde::{Deserialize, Serialize};

use super::cell::Cell;
use super::groups::Groups;
use super::shape::Membership;
use super::{clip, outline};
use crate::grid::{UNITS_PER_PIXEL, Zoom};
use crate::layers::TileSpan;
use crate::polygons::ring::{self, Point};

/// The widest shape, in tile units: eight tiles, or about three screens.
pub const WIDEST: i64 = 4096 * UNITS_PER_PIXEL as i64;

#[derive(Debug, Serialize, Deserialize)]
pub struct Cluster {
    pub group: u32,
    pub level: u32,
    pub count: u64,
    /// The members' share of all the points in the cells.
    pub local_share: f64,
    /// The cluster's cells, in Morton order.
    pub cells: Vec<Cell>,
    /// The greater of the cluster's width and height, in cells.
    extent: i64,
}

impl Cluster {
    /// `cells` must not be empty.
    pub fn new(mut cells: Vec<Cell>, level: u32) -> Self {
        if extent(&cells, 0) * 2 > 1 << level {
            unwrap(&mut cells, 1 << level);
        }
        let sum = |of: fn(&Cell) -> u32| cells.iter().map(|cell| u64::from(of(cell))).sum::<u64>();
        let count = sum(|cell| cell.count);
        Self {
            group: cells[0].group,
            level,
            count,
            local_share: count as f64 / sum(|cell| cell.all) as f64,
            extent: extent(&cells, 0).max(extent(&cells, 1)),
            cells,
        }
    }

    /// The side of a cell in tile units.
    pub fn cell_units(&self, zoom: Zoom) -> i64 {
        1 << (12 + zoom.level() - self.level)
    }

    /// The area of the cluster's cells, in square world units.
    pub fn area(&self) -> u128 {
        (self.cells.len() as u128) << (64 - 2 * self.level)
    }

    pub fn is_too_wide(&self, zoom: Zoom) -> bool {
        self.extent * self.cell_units(zoom) > WIDEST
    }

    /// The tiles that the cluster's shape could reach. This is known before the outline is computed.
    pub fn reach(&self, zoom: Zoom) -> TileSpan {
        let cell = self.cell_units(zoom);
        let places: Vec<Point> = self.cells.iter().map(Cell::at).collect();
        let [first, last] = ring::extent(&places);
        let overhang = outline::most_overhang(cell);
        clip::tiles_near([
            first.map(|n| n * cell - overhang),
            last.map(|n| (n + 1) * cell + overhang),
        ])
    }

    /// The mean position of the members in `cell`, in tile units.
    pub fn middle(&self, cell: &Cell, zoom: Zoom) -> Point {
        [0, 1].map(|axis| cell.at()[axis] * self.cell_units(zoom) + i64::from(cell.mean[axis]))
    }

    pub fn membership<'a>(&self, groups: &Groups<'a>) -> Membership<'a> {
        Membership {
            group: groups.name(self.group),
            level: self.level,
            cells: self.cells.iter().map(|cell| cell.number(self.level)).collect(),
        }
    }
}

fn extent(cells: &[Cell], axis: usize) -> i64 {
    let places = cells.iter().map(|cell| cell.at()[axis]);
    places.clone().max().zip(places.min()).map_or(0, |(last, first)| last - first + 1)
}

/// Moves the cells west of the widest gap one world east, if that gap is not the one at 180°.
fn unwrap(cells: &mut [Cell], world: i32) {
    let mut columns: Vec<i32> = cells.iter().map(|cell| cell.place[0]).collect();
    columns.sort_unstable();
    let around = columns[0] + world - columns[columns.len() - 1];
    let widest = columns.windows(2).max_by_key(|pair| pair[1] - pair[0]);
    if let Some(gap) = widest.filter(|pair| pair[1] - pair[0] > around) {
        let west = cells.iter_mut().filter(|cell| cell.place[0] <= gap[0]);
        west.for_each(|cell| cell.place[0] += world);
    }
}
