//! A variable smoothed with the density's kernels: the kernel-weighted mean of Nadaraya and Watson, or a
//! total per km².

use std::f64::consts::TAU;

use super::bandwidth::Bandwidth;
use super::binning::Kernels;
use super::kernel::{self, Grid, WHOLE};
use super::summed_area::{CellCounts, SummedAreaTable};
use crate::grid::{Resolution, TileId, Zoom, km_per_unit};
use crate::layers::{Driver, FullestTile, Gatherer, RasterStyle, SourceError};
use crate::summary::Summary;

/// One set of points, whose weights are the variable's numbers.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub points: &'a dyn Gatherer,
    /// The same points, or those that bandwidths are to be fitted to.
    pub fitted_to: &'a dyn Driver,
    pub count: u64,
    /// The least and the greatest of the numbers.
    pub range: [f64; 2],
}

/// A tile's pixels, row by row.
pub struct Surface {
    /// NaN where the variable is undefined.
    pub values: Vec<f32>,
    /// About how many points each value rests on: the sum of their kernels, each with a peak of 1.
    pub support: Vec<f32>,
    /// What must be added to each of `values`. Large numbers, such as times, would lose digits in an `f32`.
    pub origin: f64,
}

/// Smooths samples in one tile. They all share each place's bandwidth, so that they can be compared.
pub struct Smoother {
    kernels: Kernels,
    counts: SummedAreaTable,
    resolution: Resolution,
}

impl Smoother {
    /// `None` if no point is near the tile. `top` is the map's last zoom.
    pub fn new(
        (stored, top): (Bandwidth, Zoom),
        tile: TileId,
        style: &RasterStyle,
        samples: &[Sample],
    ) -> Result<Option<Self>, SourceError> {
        let bandwidth = stored.smoothed(style.smoothing).unwrap_or(stored);
        let mut kernels = Kernels { tile, bandwidth, crowd: 0 };
        let window = kernels.window();
        if !samples.iter().any(|sample| sample.points.may_reach(window)) {
            return Ok(None);
        }
        let fullest_tile = FullestTile(stored.zoom_for(tile.zoom, style.smoothing, top));
        let mut counts = CellCounts::new(bandwidth, tile.zoom);
        let mut fullest = 0;
        for sample in samples {
            fullest += sample.fitted_to.reduce(&fullest_tile)?;
            counts.merge(sample.points.gather(window, |source| kernels.count(source))?);
        }
        kernels.crowd = stored.crowd(fullest);
        Ok(Some(Self { kernels, counts: counts.summed(), resolution: style.resolution }))
    }

    /// The kernel-weighted mean of a sample's numbers.
    pub fn mean(&self, sample: Sample) -> Result<Surface, SourceError> {
        let origin = 0.0f64.max(sample.range[0]).min(sample.range[1]);
        let present = self.bin(sample, |number| f64::from(!number.is_nan()))?;
        let mut values = self.sum(sample, origin)?;
        let weights = self.pixels(&present, |_| sample.count as f64);
        values.iter_mut().zip(weights).for_each(|(sum, weight)| *sum /= weight);
        Ok(Surface { values, support: self.support(sample, &present), origin })
    }

    /// The total of a sample's numbers, per km².
    pub fn total(&self, sample: Sample) -> Result<Surface, SourceError> {
        let tile = self.kernels.tile;
        let pixel = f64::from(1 << tile.zoom.pixel_shift());
        let row_height = pixel / f64::from(1 << self.resolution.halvings());
        let mut values = self.sum(sample, 0.0)?;
        for (y, row) in values.chunks_exact_mut(self.resolution.side()).enumerate() {
            let km = km_per_unit(tile.frame().y as f64 + (y as f64 + 0.5) * row_height) * pixel;
            for value in row {
                *value /= (km * km) as f32;
            }
        }
        let present = self.bin(sample, |number| f64::from(!number.is_nan()))?;
        Ok(Surface { values, support: self.support(sample, &present), origin: 0.0 })
    }

    /// The kernel-weighted sum of the numbers less `origin`, per square pixel. Grids hold no negative weight,
    /// so the numbers on each side of the origin are summed apart.
    fn sum(&self, sample: Sample, origin: f64) -> Result<Vec<f32>, SourceError> {
        let mut sums = vec![0.0; self.resolution.side().pow(2)];
        let [least, most] = sample.range.map(|end| end - origin);
        for furthest in [least.min(0.0), most.max(0.0)].into_iter().filter(|&end| end != 0.0) {
            let grids = self.bin(sample, |number| (number - origin) / furthest)?;
            let more = self.pixels(&grids, |_| sample.count as f64);
            sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more * furthest as f32);
        }
        Ok(sums)
    }

    fn support(&self, sample: Sample, present: &[Grid]) -> Vec<f32> {
        self.pixels(present, |sigma| sample.count as f64 * TAU * sigma * sigma)
    }

    /// `weigh` gives a number's weight, of at most 1. One that is negative or NaN counts as 0.
    fn bin(
        &self,
        sample: Sample,
        weigh: impl Fn(f64) -> f64 + Sync,
    ) -> Result<Vec<Grid>, SourceError> {
        let total = sample.count.max(1) as f64;
        let fixed = |number| kernel::fixed(weigh(number).clamp(0.0, 1.0), total);
        let (kernels, counts) = (self.kernels, &self.counts);
        sample.points.gather(kernels.window(), |source| kernels.bin(counts, source, fixed))
    }

    /// The grids' sum at each pixel, with each grid multiplied by `factor` of its σ.
    fn pixels(&self, grids: &[Grid], factor: impl Fn(f64) -> f64) -> Vec<f32> {
        let side = self.resolution.side();
        match kernel::combine(grids, |sigma| factor(sigma) / WHOLE) {
            Some(plane) => {
                let plane = plane.enlarged(side);
                (0..side).flat_map(|y| plane.row(y)).copied().collect()
            }
            None => vec![0.0; side * side],
        }
    }
}
