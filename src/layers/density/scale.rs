//! How a zoom's densities map to the 256 entries of a palette.
//!
//! One scale for all data would paint a whole city in one colour, or lose a whole countryside. So
//! each zoom gets a curve between linear and logarithmic, fitted to its own values.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::bandwidth::Bandwidth;
use crate::grid::{Zoom, km_per_unit};
use crate::summary::{ExactSum, Histogram, Summary};
use crate::table::{QuadCell, Table};

/// The share of the points that are to lie below the top of the scale.
const TOP_QUANTILE: f64 = 0.998;
/// Where on the scale the middling place is to lie.
const MEDIAN_AT: f64 = 0.42;
/// A leaf's spread is judged from at most this many of its points.
const SPREAD_SAMPLE: u64 = 16;

/// Index i of 255 stands for `knee × ((1 + max / knee)^(i / 255) − 1)` per km² on the ground: the
/// scale is linear well below the knee, and logarithmic well above it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Scale {
    pub max: f64,
    pub knee: f64,
}

impl Scale {
    pub(super) fn fit(mut leaves: Peaks) -> Self {
        for leaf in std::mem::take(&mut leaves.shared).into_values() {
            leaves.add(&leaf);
        }
        let max = leaves.by_point.quantile(TOP_QUANTILE).map_or(1.0, |top| top * 1.125);
        let median = leaves.by_place.quantile(0.5).unwrap_or(max);
        let miss = |scale: &Self| (scale.position(median) - MEDIAN_AT).abs();
        let candidates =
            (-4..48).map(|step| Self { max, knee: max / libm::exp2(f64::from(step) / 4.0) });
        candidates.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(Self { max, knee: max })
    }

    /// Where a density lies on the scale, from 0 to 1.
    pub fn position(self, density: f64) -> f64 {
        libm::log1p(density / self.knee) / libm::log1p(self.max / self.knee)
    }

    /// The inverse of [`Scale::position`].
    pub fn density(self, position: f64) -> f64 {
        self.knee * libm::expm1(position * libm::log1p(self.max / self.knee))
    }

    /// The nearest index to each of `values` times `factor`.
    pub(super) fn quantise(self, values: &[f32], factor: f64, indices: &mut [u8]) {
        // Adding 2²³ rounds to a whole number, and leaves it in the low bits.
        const ROUND: f32 = 8_388_608.0;
        let factor = (factor / self.knee) as f32;
        let steps = (255.0 / libm::log2(1.0 + self.max / self.knee)) as f32;
        // Half of a usual tile is clear, and `indices` start at 0.
        let blocks = indices.chunks_mut(64).zip(values.chunks(64));
        for (indices, values) in
            blocks.filter(|(_, values)| values.iter().fold(0, |any, n| any | n.to_bits()) != 0)
        {
            for (index, value) in indices.iter_mut().zip(values) {
                let exact = log2(1.0 + value * factor) * steps;
                *index = ((if exact < 255.0 { exact } else { 255.0 }) + ROUND).to_bits() as u8;
            }
        }
    }
}

/// For x ≥ 1, to within 0.0001, in arithmetic that vectorises and is the same on every machine.
#[inline]
fn log2(x: f32) -> f32 {
    let exponent = (x.to_bits() >> 23) as i32 - 127;
    let fraction = f32::from_bits(x.to_bits() & 0x007f_ffff | 0x3f80_0000);
    // The series for atanh, with its last coefficient adjusted so that it is exact at 2.
    let t = (fraction - 1.0) / (fraction + 1.0);
    exponent as f32 + t * (2.885_39 + t * t * (0.961_797 + t * t * 0.627_2))
}

/// One zoom's values, estimated from the quadtree's leaves so that no tile has to be drawn first.
#[derive(Default, Serialize, Deserialize)]
pub struct Peaks {
    by_point: Histogram,
    /// Weighted by the root of the count: between counting every point and counting every leaf.
    by_place: Histogram,
    /// The leaves that span partitions, by their first rows.
    shared: BTreeMap<u64, Leaf>,
}

impl Summary for Peaks {
    fn merge(&mut self, other: Self) {
        self.by_point.merge(other.by_point);
        self.by_place.merge(other.by_place);
        Summary::merge(&mut self.shared, other.shared);
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Leaf {
    count: u64,
    /// `None` if every point weighs 1.
    weight: Option<ExactSum>,
    /// Of its kernels, in world units.
    sigma: f64,
    /// Of a sample of its points, in world units: their number, sum and sum of squares.
    sampled: u64,
    sum: [u64; 2],
    squares: u128,
}

impl Summary for Leaf {
    fn merge(&mut self, other: Self) {
        if let Some((all, more)) = self.weight.as_mut().zip(other.weight) {
            all.merge(more);
        }
        self.sampled += other.sampled;
        self.sum = [0, 1].map(|axis| self.sum[axis] + other.sum[axis]);
        self.squares += other.squares;
    }
}

impl Peaks {
    pub(super) fn of(table: &Table, zoom: Zoom, bandwidth: Bandwidth, crowd: u32) -> Self {
        let sigmas: Vec<f64> = bandwidth.sigmas().collect();
        let widest_square = 4.0 * sigmas[sigmas.len() - 1];
        let level = zoom.level() + 9 - (widest_square as u32).ilog2();
        let pixel = f64::from(1 << zoom.pixel_shift());
        let sigmas: Vec<f64> = sigmas.iter().map(|sigma| sigma * pixel).collect();
        let mut peaks = Self::default();
        table.cells(level).for_each(|cell| peaks.visit(table, &cell, &sigmas, crowd));
        peaks
    }

    /// The last of `sigmas` is the one for cells of this size.
    fn visit(&mut self, table: &Table, cell: &QuadCell, sigmas: &[f64], crowd: u32) {
        let Some((&sigma, narrower)) = sigmas.split_last() else { return };
        if !narrower.is_empty() && cell.count() > crowd.into() {
            return table
                .children(cell)
                .for_each(|child| self.visit(table, &child, narrower, crowd));
        }
        let weight =
            table.weight.as_ref().map(|all| all[cell.points.clone()].iter().copied().collect());
        let mut leaf = Leaf { count: cell.count(), weight, sigma, ..Leaf::default() };
        for index in table.every(cell.count().div_ceil(SPREAD_SAMPLE), cell.rows.clone()) {
            let at = table.keys[index].position();
            let [x, y] = [at.x, at.y].map(u64::from);
            (leaf.sampled, leaf.sum) = (leaf.sampled + 1, [leaf.sum[0] + x, leaf.sum[1] + y]);
            leaf.squares += u128::from(x * x) + u128::from(y * y);
        }
        if cell.is_shared() {
            self.shared.insert(cell.rows.start, leaf);
        } else {
            self.add(&leaf);
        }
    }

    /// Takes a leaf's points to be one Gaussian, as wide as they and their kernels together.
    fn add(&mut self, leaf: &Leaf) {
        let (n, [x, y]) = (leaf.sampled, leaf.sum.map(u128::from));
        let scatter =
            if n == 1 { 0.0 } else { (leaf.squares * u128::from(n) - x * x - y * y) as f64 };
        let variance = scatter / (2 * n * n) as f64 + leaf.sigma * leaf.sigma;
        let weight = leaf.weight.as_ref().map_or(leaf.count as f64, ExactSum::value);
        let km = km_per_unit((leaf.sum[1] / n) as f64);
        let peak = weight / (TAU * variance * km * km);
        if peak.is_normal() {
            self.by_point.add(peak, leaf.count);
            self.by_place.add(peak, (leaf.count * 64).isqrt());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indices_are_the_nearest_on_the_exact_scale() {
        for knee in [2000.0, 30.0, 0.3] {
            let scale = Scale { max: 1000.0, knee };
            let values: Vec<f32> =
                (0..3000).map(|i| scale.density(f64::from(i) / 2900.0) as f32).collect();
            let mut indices = vec![0; values.len()];
            scale.quantise(&values, 1.0, &mut indices);
            for (&value, index) in values.iter().zip(indices) {
                let exact = (255.0 * scale.position(value.into())).min(255.0);
                assert!(
                    (f64::from(index) - exact).abs() < 0.56,
                    "{value} became {index}, not {exact}"
                );
            }
        }
    }
}
