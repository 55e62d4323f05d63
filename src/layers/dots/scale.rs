//! How a zoom's counts map to opacity: by their rank among its pixels, as in histogram equalisation.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::grid::{Resolution, TILE_PIXELS, Zoom};
use crate::layers::{Columns, Wanted};
use crate::summary::{Groups, Histogram};
use crate::table::{Partitions, Table, cells};
use crate::work::Halt;

/// The shares of the pixels with several points that lie at or below each step of a scale. The
/// last are close together, so that the fullest places still differ.
const QUANTILES: [f64; 10] = [0.15, 0.3, 0.45, 0.6, 0.72, 0.82, 0.9, 0.95, 0.98, 0.998];

/// The least and the greatest opacity that a pixel with one point may have.
const LONE_OPACITY: [f64; 2] = [0.45, 0.9];

/// The steps in the colour of dots that are coloured by their count.
pub const SHADES: usize = 64;

/// A scale for each zoom from 0 to one past the top, whose pixels are those of the top's `@2x`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan(pub Vec<Scale>);

impl Plan {
    pub fn fit(partitions: &Partitions, top: Zoom) -> Result<Self, Halt> {
        let counts = |table: &Table| -> Vec<PixelCounts> {
            let count = |place| {
                let mut counter = Counter::new(place);
                counter.add(&Columns { keys: &table.keys, ..Columns::default() });
                counter.finish()
            };
            (0..=Self::place(top, Resolution::Double)).into_par_iter().map(count).collect()
        };
        partitions
            .reduce("dots", counts, |counts| Self(counts.into_iter().map(Scale::fit).collect()))
    }

    /// Of the scale for some tiles.
    pub fn place(zoom: Zoom, resolution: Resolution) -> usize {
        zoom.index() + resolution.halvings() as usize
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Scale {
    /// The opacity of a pixel with one point. The more of the pixels are such, the higher it is.
    pub lone: f64,
    /// Rising counts, each with its opacity.
    pub steps: Vec<(u64, f64)>,
}

impl Scale {
    pub fn fit(((mut lone, mut several), (mut counts, ends)): PixelCounts) -> Self {
        for count in ends.into_values() {
            note(count, [&mut lone, &mut several], &mut counts);
        }
        let share = lone as f64 / (lone + several).max(1) as f64;
        let lone = (share * share).clamp(LONE_OPACITY[0], LONE_OPACITY[1]);
        let rounded = |opacity: f64| (opacity * 1000.0).round() / 1000.0;
        let step = |(&quantile, number): (&f64, u8)| {
            let height = f64::from(number) / QUANTILES.len() as f64;
            Some((counts.quantile(quantile)? as u64, rounded(lone + (1.0 - lone) * height)))
        };
        let all: Vec<_> = QUANTILES.iter().zip(1..).filter_map(step).collect();
        // Pixels that tie share the middle of their ranks.
        let ties = all.chunk_by(|a, b| a.0 == b.0);
        Self { lone: rounded(lone), steps: ties.map(|same| same[same.len() / 2]).collect() }
    }

    /// Its place among so many [`SHADES`].
    pub fn shade(&self, count: u64) -> usize {
        let height = (self.opacity(count) - self.lone) / (1.0 - self.lone);
        ((height * SHADES as f64) as usize).min(SHADES - 1)
    }

    /// From 0 to 1, for a pixel with at least one point.
    pub fn opacity(&self, count: u64) -> f64 {
        let next = self.steps.partition_point(|step| step.0 <= count);
        let (low, least) = next.checked_sub(1).map_or((1, self.lone), |before| self.steps[before]);
        // Past the last step, twice its count is fully opaque.
        let (high, most) = self.steps.get(next).copied().unwrap_or((low.saturating_mul(2), 1.0));
        let along = count.saturating_sub(low) as f64 / high.saturating_sub(low).max(1) as f64;
        least + (most - least) * along.min(1.0)
    }
}

/// The pixels with one point and with several; the counts of the latter; and by number, the counts
/// of the pixels that may go on in other stretches.
pub type PixelCounts = ((u64, u64), (Histogram, BTreeMap<u64, u64>));

/// Counts the points in each pixel of one stretch of the table, a piece at a time.
pub struct Counter {
    /// The quadtree level of the pixels.
    level: u32,
    pixels: Groups<u64>,
    lone: u64,
    several: u64,
    counts: Histogram,
}

impl Counter {
    /// For the scale at this place in a [`Plan`].
    pub fn new(place: usize) -> Self {
        let (level, counts) = (place as u32 + TILE_PIXELS.ilog2(), Histogram::default());
        Self { level, pixels: Groups::default(), lone: 0, several: 0, counts }
    }

    /// What it needs of the points.
    pub fn wanted(&self) -> Wanted {
        Wanted { level: Some(self.level), ..Wanted::default() }
    }

    pub fn add(&mut self, points: &Columns) {
        let Self { level, pixels, lone, several, counts } = self;
        for entries in cells(points.keys, *level) {
            let close = |count: &mut u64| note(std::mem::take(count), [lone, several], counts);
            *pixels.enter(points.keys[entries.start].cell(*level), close) +=
                points.count(entries.clone());
        }
    }

    pub fn finish(self) -> PixelCounts {
        ((self.lone, self.several), (self.counts, self.pixels.ends()))
    }
}

#[inline]
fn note(count: u64, [lone, several]: [&mut u64; 2], counts: &mut Histogram) {
    if count == 1 {
        *lone += 1;
    } else {
        *several += 1;
        counts.add(count as f64, 1);
    }
}
