//! The figures that each zoom's density needs, and the drawing of a tile to them.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::bandwidth::{Bandwidth, Smoothing};
use super::kernel::{self, Grid, Plane, WHOLE};
use super::peaks::{Estimator, Peaks};
use super::scale::Scale;
use super::summed_area::{CellCounts, SummedAreaTable};
use crate::grid::{Resolution, TileId, UNITS_PER_PIXEL, Zoom, km_per_unit};
use crate::layers::{Area, Columns, Gatherer, Source, TableSource, Unreadable, Wanted};
use crate::summary::ExactSum;
use crate::table::{Partitions, Scope, Table};
use crate::work::Halt;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub bandwidth: Bandwidth,
    pub total_weight: f64,
    pub points: u64,
    /// One for each zoom from 0 to the top.
    pub levels: Vec<Level>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Level {
    /// A square with more points than this is too wide.
    pub crowd: u32,
    pub scale: Scale,
}

impl Plan {
    pub fn fit(partitions: &Partitions, bandwidth: Bandwidth, top: Zoom) -> Result<Self, Halt> {
        let total_weight = partitions.summarise("total weight", |table| match &table.weight {
            Some(weights) => weights.iter().copied().collect(),
            None => ExactSum::from_iter([table.len() as f64]),
        });
        let fullest = partitions.fullest_tiles(top);
        let total_weight = total_weight?.value();
        let crowds: Vec<u32> = fullest?.into_iter().map(|count| bandwidth.crowd(count)).collect();
        let of_zoom = |(zoom, &crowd)| Estimator::new(zoom, bandwidth, crowd, total_weight);
        let estimators: Vec<_> = Zoom::MIN.through(top).zip(&crowds).map(of_zoom).collect();
        let peaks = |table: &Table| -> Vec<Peaks> {
            let find = |estimator: &Estimator| {
                let mut finder = estimator.finder();
                finder.add(&Columns {
                    keys: &table.keys,
                    weights: table.weight.as_deref(),
                    ..Columns::default()
                });
                finder.finish()
            };
            estimators.par_iter().map(find).collect()
        };
        let levels = partitions.reduce("peaks", peaks, |peaks| {
            let scales =
                estimators.iter().zip(peaks).map(|(estimator, peaks)| estimator.scale(peaks));
            scales.zip(crowds).map(|(scale, crowd)| Level { crowd, scale }).collect()
        })?;
        Ok(Self { bandwidth, total_weight, points: partitions.points, levels })
    }

    /// The plan for half or twice the bandwidth.
    pub fn smoothed(&self, smoothing: Smoothing) -> Self {
        let zooms = Zoom::MIN.through(Zoom::MAX).take(self.levels.len());
        Self {
            bandwidth: self.bandwidth.smoothed(smoothing).unwrap_or(self.bandwidth),
            levels: zooms
                .map(|zoom| self.levels[self.level_for(zoom, smoothing).index()])
                .collect(),
            ..*self
        }
    }

    /// The zoom whose own kernels are as wide, on the ground, as smoothed ones are at `zoom`.
    pub fn level_for(&self, zoom: Zoom, smoothing: Smoothing) -> Zoom {
        let level = match smoothing {
            _ if self.bandwidth.smoothed(smoothing).is_none() => zoom.get(),
            Smoothing::Finer => zoom.get() + 1,
            _ => zoom.get().saturating_sub(1),
        };
        Zoom::clamped(level.min(self.levels.len() as u8 - 1))
    }

    /// How far outside a tile, in tile units, a point can be and still tint it.
    pub fn reach(&self) -> i32 {
        self.bandwidth.reach() * UNITS_PER_PIXEL
    }

    /// How far outside a tile, in tile units, a point can be and still bear on it in any way.
    pub fn margin(&self) -> i32 {
        self.bandwidth.margin() * UNITS_PER_PIXEL
    }

    /// A tile's palette indices, row by row, unless they are all 0.
    pub fn draw(
        &self,
        tile: TileId,
        resolution: Resolution,
        points: &impl Gatherer,
    ) -> Result<Option<Vec<u8>>, Unreadable> {
        let area = Area { tile, margin: self.margin() };
        let counts = points.gather(area, |source| self.count(tile, source))?.summed();
        let grids = points.gather(area, |source| self.bin(tile, &counts, source))?;
        Ok(self.pixels(tile, resolution, &grids))
    }

    /// The same, from the builder's table.
    pub fn draw_ahead(&self, tile: TileId, points: &Scope) -> Result<Option<Vec<u8>>, Halt> {
        fn read<T>(outcome: Result<T, Unreadable>) -> T {
            outcome.unwrap_or_else(|error| {
                unreachable!("the builder's table is always readable: {error}")
            })
        }
        let count = |table| read(self.count(tile, &TableSource::new(table, None)));
        let counts = points.reduce("counts", count, |counts| counts)?.summed();
        let bin = |table| read(self.bin(tile, &counts, &TableSource::new(table, None)));
        Ok(self.pixels(tile, Resolution::Single, &points.gather("grids", bin)?))
    }

    /// The points in small cells, by which each gets its bandwidth.
    pub(super) fn count(
        &self,
        tile: TileId,
        source: &dyn Source,
    ) -> Result<CellCounts, Unreadable> {
        let mut counts = CellCounts::new(self.bandwidth, tile.zoom);
        if let Some(level) = counts.level() {
            let area = Area { tile, margin: self.margin() };
            source.scan(
                area,
                Wanted { level: Some(level), ..Wanted::default() },
                &mut |batch| {
                    batch.cells_in(area, level, |points, at| {
                        counts.add(at, batch.columns.count(points) as u32);
                    });
                },
            )?;
        }
        Ok(counts)
    }

    /// The points' weights on a grid for each bandwidth, from narrow to wide.
    pub(super) fn bin(
        &self,
        tile: TileId,
        counts: &SummedAreaTable,
        source: &dyn Source,
    ) -> Result<Vec<Grid>, Unreadable> {
        let fixed = |weight: f64| kernel::fixed(weight, self.total_weight);
        let (one, crowd) = (fixed(1.0), self.levels[tile.zoom.index()].crowd);
        let mut grids: Vec<_> =
            self.bandwidth.sigmas().map(|sigma| Grid::new(sigma, tile.zoom)).collect();
        let (area, classes) = (Area { tile, margin: self.reach() }, grids.len());
        // The points in one such cell have one bandwidth, and are in one cell of its grid.
        let level = grids[0].level().max(counts.level().unwrap_or(0));
        let wanted =
            Wanted { weights: true, level: Some(grids[0].finest_level()), ..Wanted::default() };
        source.scan(area, wanted, &mut |batch| {
            let Columns { keys, counts: joined, weights, .. } = *batch.columns;
            batch.cells_in(area, level, |points, first| {
                let weight = |place: usize| weights.map_or(one, |weights| fixed(weights[place]));
                let copies = |place: usize| joined.map_or(1, |counts| counts[place].into());
                let each =
                    points.map(|place| (keys[place].position(), weight(place), copies(place)));
                grids[counts.class(first, classes, crowd)].add(first, each);
            });
        })?;
        Ok(grids)
    }

    fn pixels(&self, tile: TileId, resolution: Resolution, grids: &[Grid]) -> Option<Vec<u8>> {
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
        kernel::combine(grids, self.points as f64 / WHOLE)
    }
}
