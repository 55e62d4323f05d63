//! How a zoom's densities map to the 256 entries of a palette.
//!
//! One scale for all data would paint a whole city in one colour, or lose a whole countryside. So
//! each zoom gets a curve between linear and logarithmic, fitted to its own values.

use std::f64::consts::TAU;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Bandwidth;
use crate::grid::{Key, Zoom, km_per_unit};
use crate::layers::Histogram;
use crate::table::{Table, cells};

/// The share of the points that are to lie below the top of the scale.
const TOP_QUANTILE: f64 = 0.998;
/// Where on the scale the middling place is to lie.
const MEDIAN_AT: f64 = 0.42;
/// A leaf's spread is judged from at most this many of its points.
const SPREAD_SAMPLE: usize = 16;

/// Index i of 255 stands for `knee × ((1 + max / knee)^(i / 255) − 1)` per km² on the ground: the
/// scale is linear well below the knee, and logarithmic well above it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Scale {
    pub max: f64,
    pub knee: f64,
}

impl Scale {
    /// Estimates the values from the quadtree's leaves, so that no tile has to be drawn first.
    pub(super) fn fit(table: &Table, zoom: Zoom, bandwidth: Bandwidth, crowd: u32) -> Self {
        let sigmas: Vec<f64> = bandwidth.sigmas().collect();
        let mut leaves = Leaves {
            table,
            zoom,
            crowd,
            by_point: Histogram::default(),
            by_place: Histogram::default(),
        };
        let widest_square = 4.0 * sigmas[sigmas.len() - 1];
        let level = zoom.level() + 9 - (widest_square as u32).ilog2();
        cells(&table.keys, level).for_each(|cell| leaves.visit(cell, level, &sigmas));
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
        for (index, value) in indices.iter_mut().zip(values) {
            let exact = log2(1.0 + value * factor) * steps;
            *index = ((if exact < 255.0 { exact } else { 255.0 }) + ROUND).to_bits() as u8;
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

struct Leaves<'a> {
    table: &'a Table,
    zoom: Zoom,
    crowd: u32,
    by_point: Histogram,
    /// Weighted by the root of the count: between counting every point and counting every leaf.
    by_place: Histogram,
}

impl Leaves<'_> {
    /// The last of `sigmas` is the one for cells at `level`.
    fn visit(&mut self, points: Range<usize>, level: u32, sigmas: &[f64]) {
        let keys = &self.table.keys[points.clone()];
        match sigmas {
            _ if keys.is_empty() => {}
            [narrower @ .., _] if !narrower.is_empty() && keys.len() > self.crowd as usize => {
                for cut in Key::quadrants(keys, level).windows(2) {
                    self.visit(points.start + cut[0]..points.start + cut[1], level + 1, narrower);
                }
            }
            [.., sigma] => self.add_peak(points, *sigma),
            [] => {}
        }
    }

    /// Takes a leaf's points to be one Gaussian, as wide as they and their kernels together.
    fn add_peak(&mut self, points: Range<usize>, sigma: f64) {
        let keys = &self.table.keys[points.clone()];
        let first = keys[0].position();
        let (mut n, mut sum, mut squares) = (0.0, [0.0; 2], 0.0);
        for at in keys.iter().step_by(keys.len().div_ceil(SPREAD_SAMPLE)).map(|key| key.position())
        {
            let (x, y) =
                (f64::from(at.x) - f64::from(first.x), f64::from(at.y) - f64::from(first.y));
            (n, sum, squares) = (n + 1.0, [sum[0] + x, sum[1] + y], squares + x * x + y * y);
        }
        let spread = (squares - (sum[0] * sum[0] + sum[1] * sum[1]) / n) / n / 2.0;
        let variance = spread + (sigma * f64::from(1 << self.zoom.pixel_shift())).powi(2);
        let weight = self.table.weight.as_ref().map_or(keys.len() as f64, |weights| {
            weights[points].iter().filter(|weight| !weight.is_nan()).sum()
        });
        let peak = weight / (TAU * variance * km_per_unit(first.y.into()).powi(2));
        if peak.is_normal() {
            self.by_point.add(peak, keys.len() as u64);
            self.by_place.add(peak, (keys.len() as u64 * 64).isqrt());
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
