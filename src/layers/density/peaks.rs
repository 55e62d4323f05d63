//! Estimates one zoom's densities from the quadtree's leaves, so that a scale can be fitted before
//! any tile is drawn. It needs only the count and the weight of each small cell.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::bandwidth::Bandwidth;
use super::kernel::{WHOLE, fixed};
use super::scale::Scale;
use crate::grid::{Key, Zoom, km_per_unit};
use crate::layers::reduction::{Reduction, Scan};
use crate::layers::{Columns, ScanRequest, SourceError};
use crate::summary::{Groups, Histogram, Summary};
use crate::table::cells;

/// Cells lie this many quadtree levels below the smallest square, which makes them a σ wide.
const CELL_DEPTH: u32 = 2;

/// Estimates the peak densities of one zoom, and fits a colour scale to them.
pub struct Estimator {
    /// The quadtree level of the cells.
    level: u32,
    /// The σ of each bandwidth class in world units, narrowest first.
    sigmas: Vec<f64>,
    crowd: u32,
    total_weight: f64,
}

/// Histograms of the peak densities in one range of the table.
#[derive(Default, Serialize, Deserialize)]
pub struct Peaks {
    by_point: Histogram,
    /// Peaks weighted by the square root of their count: between weighting by point and weighting by leaf.
    by_place: Histogram,
    /// The squares of the widest size that may continue in other ranges of the table, by number.
    ends: BTreeMap<u64, Square>,
}

/// The cells of one square, in Morton order. A cell that spans ranges of the table has several entries.
#[derive(Default, Serialize, Deserialize)]
struct Square(Vec<Cell>);

#[derive(Serialize, Deserialize)]
struct Cell {
    number: u64,
    count: u64,
    /// The total weight of the cell's points, in fixed point.
    weight: u64,
}

impl Summary for Square {
    fn merge(&mut self, other: Self) {
        self.0.extend(other.0);
        self.0.sort_by_key(|cell| cell.number);
    }
}

impl Summary for Peaks {
    fn merge(&mut self, other: Self) {
        self.by_point.merge(other.by_point);
        self.by_place.merge(other.by_place);
        Summary::merge(&mut self.ends, other.ends);
    }
}

impl Reduction for Estimator {
    type Partial = Peaks;
    type Output = Scale;

    fn name(&self) -> String {
        format!("density of cells at {}", self.level)
    }

    fn accumulate(&self, scan: Scan) -> Result<Peaks, SourceError> {
        let mut squares = Groups::default();
        let mut peaks = Peaks::default();
        let wanted =
            ScanRequest { weights: true, level: Some(self.level), ..ScanRequest::default() };
        scan(wanted, &mut |columns| self.add(columns, &mut squares, &mut peaks))?;
        Ok(Peaks { ends: squares.ends(), ..peaks })
    }

    fn finish(&self, mut peaks: Peaks) -> Scale {
        for Square(cells) in std::mem::take(&mut peaks.ends).into_values() {
            self.visit(&cells, self.sigmas.len(), &mut peaks);
        }
        Scale::fit(&peaks.by_point, &peaks.by_place)
    }
}

impl Estimator {
    /// Adds points to their squares, and adds the peaks of each completed square to `peaks`.
    fn add(&self, columns: &Columns, squares: &mut Groups<Square>, peaks: &mut Peaks) {
        let Columns { keys, weights, .. } = *columns;
        let total = self.total_weight;
        let depth = depth(self.sigmas.len());
        let one = fixed(1.0, total);
        for points in cells(keys, self.level) {
            let number = keys[points.start].cell(self.level);
            let count = columns.count(points.clone());
            let weight = weights.map_or_else(
                || count * one,
                |all| all[points].iter().map(|&weight| fixed(weight, total)).sum(),
            );
            let Square(square) = squares.enter(number >> (2 * depth), |Square(whole)| {
                self.visit(whole, self.sigmas.len(), peaks);
                whole.clear();
            });
            match square.last_mut().filter(|last| last.number == number) {
                Some(last) => {
                    (last.count, last.weight) = (last.count + count, last.weight + weight);
                }
                None => square.push(Cell { number, count, weight }),
            }
        }
    }

    /// A square with more than `crowd` points is split in four, down to the smallest size.
    pub fn new(zoom: Zoom, bandwidth: Bandwidth, crowd: u32, total_weight: f64) -> Self {
        let smallest_square = 4.0 * bandwidth.sigmas().next().unwrap_or(1.0);
        let level = zoom.level() + 9 - (smallest_square as u32).ilog2() + CELL_DEPTH;
        let pixel = f64::from(1 << zoom.pixel_shift());
        Self {
            level,
            sigmas: bandwidth.sigmas().map(|sigma| sigma * pixel).collect(),
            crowd,
            total_weight,
        }
    }

    /// Splits a square while it is crowded, and adds each leaf's peak density to `peaks`. A leaf is treated
    /// as one Gaussian, whose variance is that of its points plus that of their kernel.
    fn visit(&self, cells: &[Cell], size: usize, peaks: &mut Peaks) {
        let count: u64 = cells.iter().map(|cell| cell.count).sum();
        if size > 1 && count > self.crowd.into() {
            let child = |cell: &Cell| cell.number >> (2 * depth(size - 1));
            let children = cells.chunk_by(|a, b| child(a) == child(b));
            return children.for_each(|cells| self.visit(cells, size - 1, peaks));
        }
        // The points' mean and variance, measured in cells from the square's corner.
        let (within, mut sum, mut squares) = ((1 << (2 * depth(size))) - 1, [0; 2], 0);
        for cell in cells {
            let at = Key(cell.number & within).position();
            let [x, y] = [at.x, at.y].map(u64::from);
            sum = [sum[0] + cell.count * x, sum[1] + cell.count * y];
            squares += cell.count * (x * x + y * y);
        }
        let [x, y, squares] = [sum[0], sum[1], squares].map(|sum| sum as f64 / count as f64);
        let (width, sigma) = ((1u64 << (32 - self.level)) as f64, self.sigmas[size - 1]);
        let variance = (squares - x * x - y * y) / 2.0 * width * width + sigma * sigma;
        let top = Key(cells[0].number & !within).position().y;
        let km = km_per_unit((f64::from(top) + y + 0.5) * width);
        let weight =
            cells.iter().map(|cell| cell.weight).sum::<u64>() as f64 / WHOLE * self.total_weight;
        let peak = weight / (TAU * variance * km * km);
        if peak.is_normal() {
            peaks.by_point.add(peak, count);
            peaks.by_place.add(peak, (count * 64).isqrt());
        }
    }
}

/// How many quadtree levels the cells lie below a square of this `size`. The smallest size is 1.
fn depth(size: usize) -> u32 {
    CELL_DEPTH + size as u32 - 1
}
