//! Each zoom's density parameters and colour scale, and the steps that draw a tile with them.

use serde::{Deserialize, Serialize};

use super::bandwidth::Bandwidth;
use super::binning::Kernels;
use super::kernel::{self, Grid, Plane, WHOLE};
use super::peaks::Estimator;
use super::scale::Scale;
use super::summed_area::{CellCounts, SummedAreaTable};
use crate::grid::{Resolution, TileId, UNITS_PER_PIXEL, Zoom, km_per_unit};
use crate::layers::counts::{FullestTile, TotalWeight};
use crate::layers::{Driver, Fit, Smoothing, Source, SourceError};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub bandwidth: Bandwidth,
    pub total_weight: f64,
    pub points: u64,
    /// The parameters of each zoom from 0 to the top.
    pub levels: Vec<Level>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Level {
    /// A point gets a narrower kernel if more points than this lie in the square that a wide one would cover.
    pub crowd: u32,
    pub scale: Scale,
}

impl Plan {
    /// Fits a plan for the zooms up to `top`, with `bandwidth` adjusted by `fit.smoothing`.
    pub fn fit(bandwidth: Bandwidth, fit: &Fit, top: Zoom) -> Result<Self, SourceError> {
        let mut plan = Self {
            bandwidth: bandwidth.smoothed(fit.smoothing).unwrap_or(bandwidth),
            total_weight: 0.0,
            points: 0,
            levels: Vec::new(),
        }
        .weighing(fit.rows)?;
        let zooms = fit.each_zoom().map(|zoom| bandwidth.zoom_for(zoom, fit.smoothing, top));
        let fullest = fit.rows.reduce_each(zooms.clone().map(FullestTile))?;
        let estimator = |(zoom, fullest)| {
            Estimator::new(zoom, bandwidth, bandwidth.crowd(fullest), plan.total_weight)
        };
        let scales = fit.rows.reduce_each(zooms.zip(fullest.iter().copied()).map(estimator))?;
        let level = |(scale, &fullest)| Level { crowd: bandwidth.crowd(fullest), scale };
        let levels: Vec<_> = scales.into_iter().zip(&fullest).map(level).collect();
        plan.levels = fit.spread(&levels, top);
        Ok(plan)
    }

    /// Gives the plan the total weight and count of the `rows` to be drawn. Its colour scales may be fitted to
    /// others, as `fit=` asks.
    pub(super) fn weighing(self, rows: &dyn Driver) -> Result<Self, SourceError> {
        let total_weight = rows.reduce(&TotalWeight)?;
        Ok(Self { total_weight, points: rows.reduce(&FullestTile(Zoom::MIN))?, ..self })
    }

    /// The plan for half or twice the bandwidth. No point is read.
    pub fn smoothed(&self, smoothing: Smoothing) -> Self {
        let top = Zoom::clamped(self.levels.len().saturating_sub(1) as u8);
        let level = |zoom| self.levels[self.bandwidth.zoom_for(zoom, smoothing, top).index()];
        Self {
            bandwidth: self.bandwidth.smoothed(smoothing).unwrap_or(self.bandwidth),
            levels: Zoom::MIN.through(top).map(level).collect(),
            ..*self
        }
    }

    /// How far outside a tile, in tile units, a point can be and still tint it.
    pub fn reach(&self) -> i32 {
        self.bandwidth.reach() * UNITS_PER_PIXEL
    }

    /// How far outside a tile, in tile units, a point can be and still tint it or change a kernel that does.
    pub fn margin(&self) -> i32 {
        self.bandwidth.margin() * UNITS_PER_PIXEL
    }

    /// The kernels of one of the plan's tiles.
    fn kernels(&self, tile: TileId) -> Kernels {
        Kernels { tile, bandwidth: self.bandwidth, crowd: self.levels[tile.zoom.index()].crowd }
    }

    /// Counts the points in small cells in and around a tile. The counts decide each point's bandwidth.
    pub fn count(&self, tile: TileId, source: &dyn Source) -> Result<CellCounts, SourceError> {
        self.kernels(tile).count(source)
    }

    /// Bins the points' weights on one grid for each bandwidth class, from narrow to wide.
    pub fn bin(
        &self,
        tile: TileId,
        counts: &SummedAreaTable,
        source: &dyn Source,
    ) -> Result<Vec<Grid>, SourceError> {
        self.kernels(tile).bin(counts, source, |weight| kernel::fixed(weight, self.total_weight))
    }

    /// A tile's palette indices, row by row, unless they are all 0.
    pub fn pixels(&self, tile: TileId, resolution: Resolution, grids: &[Grid]) -> Option<Vec<u8>> {
        let (side, scale) = (resolution.side(), self.levels[tile.zoom.index()].scale);
        let field = self.field(grids)?.enlarged(side);
        let pixel = f64::from(1 << tile.zoom.pixel_shift());
        let row_height = pixel / f64::from(1 << resolution.halvings());
        let mut indices = vec![0; side * side];
        for (y, row) in indices.chunks_exact_mut(side).enumerate() {
            let km = km_per_unit(tile.frame().y as f64 + (y as f64 + 0.5) * row_height) * pixel;
            scale.quantise(field.row(y), self.total_weight / self.points as f64 / (km * km), row);
        }
        (indices.iter().fold(0, |any, index| any | index) != 0).then_some(indices)
    }

    /// Density in points of mean weight per square pixel, unless the grids are empty.
    pub(super) fn field(&self, grids: &[Grid]) -> Option<Plane> {
        kernel::combine(grids, |_| self.points as f64 / WHOLE)
    }
}
