//! How a zoom's counts map to opacity: by their rank among its pixels, as in histogram equalisation.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::grid::{Resolution, TILE_PIXELS, Zoom};
use crate::layers::reduction::{Reduction, Scan};
use crate::layers::{ScanRequest, SourceError};
use crate::summary::{Groups, Histogram, Summary};
use crate::table::cells;

/// The quantiles, among pixels with several points, at which a scale has its steps. The last few are close
/// together, so that the fullest places still differ.
const QUANTILES: [f64; 10] = [0.15, 0.3, 0.45, 0.6, 0.72, 0.82, 0.9, 0.95, 0.98, 0.998];

/// The least and the greatest opacity that a pixel with one point may have.
const LONE_OPACITY: [f64; 2] = [0.45, 0.9];

/// The number of shades for dots that are coloured by their count.
pub const SHADES: usize = 64;

/// A scale for each zoom from 0 to one past the top. The last is for the top zoom's `@2x` tiles.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan(pub Vec<Scale>);

impl Plan {
    /// The index of the scale for tiles of this zoom and resolution.
    pub fn index(zoom: Zoom, resolution: Resolution) -> usize {
        zoom.index() + resolution.halvings() as usize
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Scale {
    /// The opacity of a pixel with one point. It rises with the share of pixels that have only one.
    pub lone: f64,
    /// Rising counts, each with its opacity.
    pub steps: Vec<(u64, f64)>,
}

impl Scale {
    fn fit(PixelCounts { lone, several, counts, .. }: &PixelCounts) -> Self {
        let share = *lone as f64 / (lone + several).max(1) as f64;
        let lone = (share * share).clamp(LONE_OPACITY[0], LONE_OPACITY[1]);
        let rounded = |opacity: f64| (opacity * 1000.0).round() / 1000.0;
        let step = |(&quantile, number): (&f64, u8)| {
            let height = f64::from(number) / QUANTILES.len() as f64;
            Some((counts.quantile(quantile)? as u64, rounded(lone + (1.0 - lone) * height)))
        };
        let all: Vec<_> = QUANTILES.iter().zip(1..).filter_map(step).collect();
        // Steps with the same count become one, with the middle of their opacities.
        let ties = all.chunk_by(|a, b| a.0 == b.0);
        Self { lone: rounded(lone), steps: ties.map(|same| same[same.len() / 2]).collect() }
    }

    /// The index, among [`SHADES`] shades, of a pixel with `count` points.
    pub fn shade(&self, count: u64) -> usize {
        let height = (self.opacity(count) - self.lone) / (1.0 - self.lone);
        ((height * SHADES as f64) as usize).min(SHADES - 1)
    }

    /// The opacity, from 0 to 1, of a pixel with `count` points, which is at least 1.
    pub fn opacity(&self, count: u64) -> f64 {
        let next = self.steps.partition_point(|step| step.0 <= count);
        let (low, least) = next.checked_sub(1).map_or((1, self.lone), |before| self.steps[before]);
        // Past the last step, opacity rises to 1 at twice that step's count.
        let (high, most) = self.steps.get(next).copied().unwrap_or((low.saturating_mul(2), 1.0));
        let along = count.saturating_sub(low) as f64 / high.saturating_sub(low).max(1) as f64;
        least + (most - least) * along.min(1.0)
    }
}

/// Fits the scale at this index of a [`Plan`].
pub struct FitScale(pub usize);

/// How full the pixels are in one range of the table.
#[derive(Default, Serialize, Deserialize)]
pub struct PixelCounts {
    /// The number of pixels with one point. `several` is the number with more.
    lone: u64,
    several: u64,
    /// A histogram of the point counts of the pixels that have several points.
    counts: Histogram,
    /// The point count of each pixel that may continue in another range of the table, by cell number.
    open: BTreeMap<u64, u64>,
}

impl Reduction for FitScale {
    type Partial = PixelCounts;
    type Output = Scale;

    fn name(&self) -> String {
        format!("dots at {}", self.0)
    }

    fn accumulate(&self, scan: Scan) -> Result<PixelCounts, SourceError> {
        let level = self.0 as u32 + TILE_PIXELS.ilog2();
        let mut pixels = Groups::<u64>::default();
        let mut whole = PixelCounts::default();
        scan(ScanRequest { level: Some(level), ..ScanRequest::default() }, &mut |points| {
            for entries in cells(points.keys, level) {
                let close = |count: &mut u64| whole.add(std::mem::take(count));
                *pixels.enter(points.keys[entries.start].cell(level), close) +=
                    points.count(entries.clone());
            }
        })?;
        Ok(PixelCounts { open: pixels.ends(), ..whole })
    }

    fn finish(&self, mut all: PixelCounts) -> Scale {
        for count in std::mem::take(&mut all.open).into_values() {
            all.add(count);
        }
        Scale::fit(&all)
    }
}

impl PixelCounts {
    #[inline]
    fn add(&mut self, count: u64) {
        if count == 1 {
            self.lone += 1;
        } else {
            self.several += 1;
            self.counts.add(count as f64, 1);
        }
    }
}

impl Summary for PixelCounts {
    fn merge(&mut self, other: Self) {
        self.lone += other.lone;
        self.several += other.several;
        self.counts.merge(other.counts);
        Summary::merge(&mut self.open, other.open);
    }
}
