//! Counts points in the pixels of a square image, from which the model's input is made.

use serde::{Deserialize, Serialize};

use crate::grid::{Bounds, LonLat, Position, WORLD};
use crate::summary::Summary;

pub const SIDE: usize = 256;
/// The square's side as a multiple of the longer side of the bounds that it covers.
const MARGIN: f64 = 1.04;

#[derive(Serialize, Deserialize)]
pub struct CountGrid {
    /// The count in each pixel, row by row. An `f32` cannot count past 16 million.
    pub(super) cells: Vec<f64>,
    /// The square's top left corner, in world units.
    corner: [f64; 2],
    pixels_per_unit: f64,
}

impl CountGrid {
    /// An empty square that covers `bounds`, which may cross 180°.
    pub fn around(bounds: Bounds) -> Self {
        let Bounds { west, south, east, north } = bounds;
        let degrees =
            if west <= east { (east - west).min(360.0) } else { (east - west).rem_euclid(360.0) };
        let width = degrees / 360.0 * WORLD;
        let [top, bottom] = [north, south]
            .map(|lat| f64::from(LonLat { lon: 0.0, lat: lat.clamp(-90.0, 90.0) }.project().y));
        let side = width.max(bottom - top).max(SIDE as f64) * MARGIN;
        let left = (west / 360.0 + 0.5) * WORLD + (width - side) / 2.0;
        let corner = [left.rem_euclid(WORLD), (top + bottom - side) / 2.0];
        Self { cells: vec![0.0; SIDE * SIDE], corner, pixels_per_unit: SIDE as f64 / side }
    }

    /// A point outside the square is left out.
    #[inline]
    pub fn add(&mut self, at: Position, weight: f64) {
        let across = f64::from(at.x) - self.corner[0];
        let offset =
            [if across < 0.0 { across + WORLD } else { across }, f64::from(at.y) - self.corner[1]];
        let [x, y] = offset.map(|units| units * self.pixels_per_unit);
        if x < SIDE as f64 && (0.0..SIDE as f64).contains(&y) {
            self.cells[y as usize * SIDE + x as usize] += weight;
        }
    }

    pub fn total(&self) -> f64 {
        self.cells.iter().sum()
    }

    /// The share of the pixels that have a point.
    pub(super) fn ink(&self) -> f64 {
        self.cells.iter().filter(|&&count| count > 0.0).count() as f64 / self.cells.len() as f64
    }

    /// The share of points that are hidden. A pixel is about as wide as a dot, so it shows only one.
    pub(super) fn overdraw(&self) -> f64 {
        self.cells.iter().map(|count| (count - 1.0).max(0.0)).sum::<f64>() / self.total().max(1.0)
    }
}

/// Whole-number counts add up exactly, so the order of merging does not matter.
impl Summary for CountGrid {
    fn merge(&mut self, other: Self) {
        self.cells.iter_mut().zip(other.cells).for_each(|(all, more)| *all += more);
    }
}
