//! The few kernel widths that a map uses.

use serde::{Deserialize, Serialize};

use super::kernel;
use crate::grid::Zoom;
use crate::layers::Smoothing;

/// Adaptive bandwidths come in this many sizes, each twice the one before.
const CLASSES: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[serde(expecting = "expected \"adaptive\", \"finer\", \"coarser\" or a number of pixels")]
pub enum Bandwidth {
    /// Squares of 16 to 128 px.
    #[default]
    Adaptive,
    /// Squares of 8 to 64 px, which bring out streets.
    Finer,
    /// Squares of 32 to 256 px.
    Coarser,
    /// One σ for every point, in pixels.
    #[serde(untagged)]
    Fixed(f64),
}

impl Bandwidth {
    /// The zoom, up to `top`, whose usual kernels are as wide on the ground as smoothed ones are at `zoom`.
    pub(super) fn zoom_for(self, zoom: Zoom, smoothing: Smoothing, top: Zoom) -> Zoom {
        let level = match smoothing {
            _ if self.smoothed(smoothing).is_none() => zoom.get(),
            Smoothing::Finer => zoom.get() + 1,
            _ => zoom.get().saturating_sub(1),
        };
        Zoom::clamped(level).min(top)
    }

    /// The bandwidth halved or doubled. `None` if `smoothing` asks for neither, or it would be out of range.
    pub(super) fn smoothed(self, smoothing: Smoothing) -> Option<Self> {
        let other = match (self, smoothing) {
            (Self::Adaptive, Smoothing::Finer) => Self::Finer,
            (Self::Adaptive, Smoothing::Coarser) => Self::Coarser,
            (Self::Finer, Smoothing::Coarser) | (Self::Coarser, Smoothing::Finer) => Self::Adaptive,
            (Self::Fixed(sigma), Smoothing::Finer) => Self::Fixed(sigma / 2.0),
            (Self::Fixed(sigma), Smoothing::Coarser) => Self::Fixed(sigma * 2.0),
            _ => return None,
        };
        other.is_valid().then_some(other)
    }

    /// A σ under 2 would fall between pixels; one over 64 would reach past the neighbouring tiles.
    pub fn is_valid(self) -> bool {
        !matches!(self, Self::Fixed(sigma) if !(2.0..=64.0).contains(&sigma))
    }

    /// The side in pixels of the smallest square, unless the bandwidth is fixed.
    pub(super) fn smallest_square(self) -> Option<i32> {
        match self {
            Self::Finer => Some(8),
            Self::Adaptive => Some(16),
            Self::Coarser => Some(32),
            Self::Fixed(_) => None,
        }
    }

    /// The σ of each bandwidth class in pixels, narrowest first.
    pub(super) fn sigmas(self) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator {
        let (narrowest, classes) = match (self, self.smallest_square()) {
            (Self::Fixed(sigma), _) => (sigma, 1),
            (_, side) => (side.map_or(0.0, f64::from) / 4.0, CLASSES),
        };
        (0..classes).map(move |class| narrowest * f64::from(1 << class))
    }

    /// The most points that a square may hold: √N for a fullest tile of N, scaled by the squares' area.
    pub fn crowd(self, fullest_tile: u64) -> u32 {
        let side = self.smallest_square().map_or(1.0, |side| f64::from(side) / 16.0);
        ((fullest_tile as f64).sqrt() * side * side).max(1.0) as u32
    }

    /// The distance in pixels past which the widest kernel is zero.
    pub(super) fn reach(self) -> i32 {
        self.sigmas().map(kernel::reach).max().unwrap_or(0)
    }

    /// How far away, in pixels, a point can affect a tile: the reach plus half of the widest square's side.
    pub(super) fn margin(self) -> i32 {
        self.reach() + self.smallest_square().map_or(0, |side| side << (CLASSES - 1)) / 2
    }
}
