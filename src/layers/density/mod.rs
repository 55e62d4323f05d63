//! Adaptive kernel density: a Gaussian for each point, narrower where points are many.
//!
//! A point's σ is a quarter of the widest square around it, of a few sizes, that holds no more than
//! √N points, where N is the count of the zoom's fullest tile. This is the quadtree rule of the
//! `GeoVis` recommender, with the square centred on the point so that cell edges leave no halo.
//!
//! Every sum over points is in integers, so a tile does not depend on the order they come in: the
//! builder, which reads the table, and the server, which reads the store, draw the same bytes.

mod bandwidth;
mod census;
mod kernel;
mod scale;
#[cfg(test)]
mod tests;

use std::convert::Infallible;

pub use bandwidth::Bandwidth;
use rayon::prelude::*;
pub use scale::Scale;
use serde::{Deserialize, Serialize};

use self::census::Census;
use self::kernel::{Grid, Plane};
use crate::grid::{
    Frame, Key, Offset, Position, TILE_PIXELS, TileId, UNITS_PER_PIXEL, Zoom, km_per_unit,
};
use crate::table::{Neighbourhood, Patch, Table, cells};

/// The table is read this many points at a time.
const BATCH: usize = 1024;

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

/// Points near a tile, in any order.
pub struct Samples {
    positions: Vec<Position>,
    weights: Option<Vec<f64>>,
    frame: Frame,
}

impl Samples {
    /// `frame` measures from the tile's corner. NaN weighs nothing; without weights, every point
    /// weighs 1. The keys are undone here, in a loop plain enough to vectorise.
    pub fn new(keys: &[Key], weights: Option<Vec<f64>>, frame: Frame) -> Self {
        Self { positions: keys.iter().map(|key| key.position()).collect(), weights, frame }
    }

    fn offsets(&self) -> impl Iterator<Item = Offset> {
        self.positions.iter().map(|&position| self.frame.offset_of(position))
    }
}

/// Is shown the points near a tile, some at a time.
pub type Visitor<'a> = dyn FnMut(&Samples) + 'a;

impl Plan {
    pub fn fit(table: &Table, bandwidth: Bandwidth, top: Zoom) -> Self {
        let level = |level: u8| {
            let zoom = Zoom::clamped(level);
            let fullest =
                cells(&table.keys, zoom.level()).map(|tile| tile.len()).max().unwrap_or(0);
            let crowd = bandwidth.crowd(fullest);
            Level { crowd, scale: Scale::fit(table, zoom, bandwidth, crowd) }
        };
        let total = |weights: &[f64]| weights.iter().filter(|weight| !weight.is_nan()).sum();
        Self {
            bandwidth,
            total_weight: table.weight.as_deref().map_or(table.len() as f64, total),
            points: table.len() as u64,
            levels: (0..=top.get()).into_par_iter().map(level).collect(),
        }
    }

    /// How far outside a tile, in tile units, a point can be and still tint it.
    pub fn reach(&self) -> i32 {
        self.bandwidth.reach() * UNITS_PER_PIXEL
    }

    /// How far outside a tile, in tile units, a point can be and still bear on it in any way.
    pub fn margin(&self) -> i32 {
        self.bandwidth.margin() * UNITS_PER_PIXEL
    }

    /// A tile's palette indices, row by row. `scan` must show its visitor every point within
    /// [`Plan::margin`] of the tile, and may be called twice.
    pub fn draw<E>(
        &self,
        tile: TileId,
        scan: impl Fn(&mut Visitor) -> Result<(), E>,
    ) -> Result<Vec<u8>, E> {
        let field = self.field(tile, scan)?;
        let scale = self.levels[tile.zoom.index()].scale;
        let pixel = f64::from(1 << tile.zoom.pixel_shift());
        let mut indices = vec![0; (TILE_PIXELS * TILE_PIXELS) as usize];
        for (y, row) in indices.chunks_exact_mut(TILE_PIXELS as usize).enumerate() {
            let km = km_per_unit(tile.frame().y as f64 + (y as f64 + 0.5) * pixel) * pixel;
            scale.quantise(field.row(y), self.total_weight / self.points as f64 / (km * km), row);
        }
        Ok(indices)
    }

    /// [`Plan::draw`] from the table.
    pub fn draw_from(&self, table: &Table, around: &Neighbourhood) -> Vec<u8> {
        let Ok(indices) = self.draw(around.tile, self.scan(table, around));
        indices
    }

    /// Stands in for a scan of the store, which can fail.
    fn scan(
        &self,
        table: &Table,
        around: &Neighbourhood,
    ) -> impl Fn(&mut Visitor) -> Result<(), Infallible> {
        let patches = around.patches(&table.keys, self.margin());
        move |visit| {
            for Patch { points, frame } in &patches {
                for start in points.clone().step_by(BATCH) {
                    let batch = start..points.end.min(start + BATCH);
                    let weights = table.weight.as_ref().map(|all| all[batch.clone()].to_vec());
                    visit(&Samples::new(&table.keys[batch], weights, *frame));
                }
            }
            Ok(())
        }
    }

    /// Density in points of mean weight per square pixel.
    fn field<E>(
        &self,
        tile: TileId,
        scan: impl Fn(&mut Visitor) -> Result<(), E>,
    ) -> Result<Plane, E> {
        let zoom = tile.zoom;
        let within = |pixels: i32| {
            move |at: &Offset| at.is_near(zoom.tile_side(), i64::from(pixels) << zoom.pixel_shift())
        };
        let mut census = Census::new(self.bandwidth, zoom, self.levels[zoom.index()].crowd);
        if let Some(census) = &mut census {
            let counted = within(self.bandwidth.margin());
            scan(&mut |samples| samples.offsets().filter(counted).for_each(|at| census.add(at)))?;
            census.close();
        }

        // The whole map weighs this much in fixed point, so no sum can overflow.
        let whole = (1u64 << 62) as f64;
        let fixed = |weight: f64| (weight / self.total_weight * whole) as u64;
        let one = fixed(1.0);
        let mut grids: Vec<_> =
            self.bandwidth.sigmas().map(|sigma| Grid::new(sigma, zoom)).collect();
        let drawn = within(self.bandwidth.reach());
        scan(&mut |samples| {
            for (i, at) in samples.offsets().enumerate() {
                let weight = samples.weights.as_ref().map_or(one, |weights| fixed(weights[i]));
                if drawn(&at) && weight > 0 {
                    let class = census.as_ref().map_or(0, |census| census.class(at));
                    grids[class].add(at, weight);
                }
            }
        })?;
        Ok(kernel::combine(&grids, self.points as f64 / whole))
    }
}
