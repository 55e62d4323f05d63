//! How a zoom's densities map to the 256 entries of a palette.
//!
//! One scale for all data would paint a whole city in one colour, or lose a whole countryside. So
//! each zoom gets a curve between linear and logarithmic, fitted to its own values.

use serde::{Deserialize, Serialize};

use crate::summary::Histogram;

/// The share of the points that are to lie below the top of the scale.
const TOP_QUANTILE: f64 = 0.998;
/// Where on the scale, from 0 to 1, the median density by place is to lie.
const MEDIAN_AT: f64 = 0.42;

/// Index i of 255 stands for `knee × ((1 + max / knee)^(i / 255) − 1)` per km² on the ground: the
/// scale is linear well below the knee, and logarithmic well above it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Scale {
    pub max: f64,
    pub knee: f64,
}

impl Scale {
    /// Fits a scale to two histograms of the densities at the points: one weighted by point, one by place.
    pub(super) fn fit(by_point: &Histogram, by_place: &Histogram) -> Self {
        let max = by_point.quantile(TOP_QUANTILE).map_or(1.0, |top| top * 1.125);
        let median = by_place.quantile(0.5).unwrap_or(max);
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

    /// Sets `indices`, which start at 0, to the palette index nearest to each of `values` times `factor`.
    pub(super) fn quantise(self, values: &[f32], factor: f64, indices: &mut [u8]) {
        // Adding 2²³ rounds to a whole number, and leaves it in the low bits.
        const ROUND: f32 = 8_388_608.0;
        let factor = (factor / self.knee) as f32;
        let steps = (255.0 / libm::log2(1.0 + self.max / self.knee)) as f32;
        // Blocks of zeros are skipped: half of a typical tile is clear, and `indices` start at 0.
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

/// log₂ x for x ≥ 1, to within 0.0001, in arithmetic that vectorises and is the same on every machine.
#[inline]
fn log2(x: f32) -> f32 {
    let exponent = (x.to_bits() >> 23) as i32 - 127;
    let fraction = f32::from_bits(x.to_bits() & 0x007f_ffff | 0x3f80_0000);
    // The series for atanh, with its last coefficient adjusted so that it is exact at 2.
    let t = (fraction - 1.0) / (fraction + 1.0);
    exponent as f32 + t * (2.885_39 + t * t * (0.961_797 + t * t * 0.627_2))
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
