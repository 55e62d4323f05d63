//! How fine a map's summaries are drawn, where that is not as they were stored.

use super::manifest::Manifest;
use crate::grid::Zoom;
use crate::layers::density::{self, Smoothing};
use crate::layers::hexbins::{self, Width};

/// So many hexagons in a first view show the structure of a city.
const ENOUGH_HEXAGONS: u64 = 1000;

/// Hexagons that hold fewer points than this, on average, say no more than the points do.
const LEAST_MEAN_COUNT: u64 = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Grain {
    /// `None` for the stored width.
    pub hexagon: Option<Width>,
    pub smoothing: Smoothing,
}

impl Manifest {
    /// A tile that is not stored is drawn from all of its points. Up to so many, that is quick at
    /// every zoom, and a map may open on such tiles.
    pub const MOST_DRAWN_UNASKED: u64 = 25_000_000;

    /// As if it had been built at another grain. No point is read: hexagons of half the width are
    /// those of the next zoom, and so is half the bandwidth.
    pub fn at(&self, Grain { hexagon, smoothing }: Grain) -> Self {
        let mut manifest = self.clone();
        if let Some(width) = hexagon {
            manifest.plan.set(hexbins::NAME, &hexbins::Plan { width, is_chosen: true });
            for summary in &mut manifest.zooms {
                let (nearest, doublings) = self.nearest_hexagons(summary.zoom, width);
                summary.take_hexagons(&self.zooms[nearest], doublings);
            }
        }
        if let Some(plan) = self.density() {
            manifest.plan.set(density::NAME, &plan.smoothed(smoothing));
        }
        manifest
    }

    /// The place in `zooms` whose stored hexagons are most like those of `width` at `zoom`, and how
    /// many times they must be doubled to be the same.
    fn nearest_hexagons(&self, zoom: Zoom, width: Width) -> (usize, i32) {
        let narrowings = self.hexagon().doublings() as i32 - width.doublings() as i32;
        let wanted = i32::from(zoom.get()) - i32::from(self.min_zoom.get()) + narrowings;
        let nearest = wanted.clamp(0, self.zooms.len() as i32 - 1);
        (nearest as usize, nearest - wanted)
    }

    /// Bubbles need the widest hexagons to have room for their counts.
    pub fn advised_bubble(&self) -> Option<Width> {
        let is_free =
            !hexbins::Plan::of(self.schema()).is_chosen && self.points <= Self::MOST_DRAWN_UNASKED;
        Width::ALL.last().copied().filter(|_| is_free)
    }

    /// The width that suits the first view, if that is not the stored one.
    pub fn advised_hexagon(&self) -> Option<Width> {
        let stored = hexbins::Plan::of(self.schema());
        if stored.is_chosen || self.points > Self::MOST_DRAWN_UNASKED {
            return None;
        }
        let zoom = Zoom::clamped(self.camera().1 as u8);
        let count = |width| self.zooms[self.nearest_hexagons(zoom, width).0].hexagons;
        let mut best = stored.width;
        for narrower in Width::ALL.into_iter().rev().filter(|&width| width < stored.width) {
            let is_coarse = (1..ENOUGH_HEXAGONS).contains(&count(best));
            let shows_more = count(narrower) > count(best);
            if is_coarse && shows_more && count(narrower) * LEAST_MEAN_COUNT <= self.points {
                best = narrower;
            }
        }
        (best != stored.width).then_some(best)
    }
}
