//! The hexagon width and smoothing that a map is drawn with, where they differ from the stored ones.

use super::manifest::Manifest;
use crate::advice::MapType;
use crate::grid::Zoom;
use crate::layers::hexbins::{self, Width};
use crate::layers::{Smoothing, density};

/// This many hexagons in a first view are enough to show the structure of a city.
const ENOUGH_HEXAGONS: u64 = 1000;

/// Hexagons that hold fewer points than this, on average, say no more than the points do.
const LEAST_MEAN_COUNT: u64 = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Granularity {
    /// The hexagons' width. `None` for the stored width.
    pub hexagon: Option<Width>,
    pub smoothing: Smoothing,
}

impl Manifest {
    /// The most points for which a map may open on tiles that are not stored. Such a tile is drawn from
    /// all of its points, which up to this many is quick at every zoom.
    pub const MOST_DRAWN_UNASKED: u64 = 25_000_000;

    /// The manifest as if the map had been built at another granularity. No point is read: hexagons of
    /// half the width are those of the next zoom, and so is half the bandwidth.
    pub fn at(&self, Granularity { hexagon, smoothing }: Granularity) -> Self {
        let mut manifest = self.clone();
        if let Some(width) = hexagon {
            manifest.plan.set(hexbins::NAME, &hexbins::Plan { width, is_chosen: true });
            for summary in &mut manifest.zooms {
                let (nearest, doublings) = self.nearest_hexagons(summary.zoom, width);
                let growth = (doublings != 0).then(|| self.growth(nearest).powi(doublings));
                summary.take_hexagons(&self.zooms[nearest], growth);
            }
        }
        if let Some(plan) = self.density() {
            manifest.plan.set(density::NAME, &plan.smoothed(smoothing));
        }
        manifest
    }

    /// The factor by which the fullest hexagon's count grows when its width doubles. `place` is the first or
    /// the last index in `zooms`.
    fn growth(&self, place: usize) -> f64 {
        let fullest = |place: usize| {
            self.zooms.get(place).map(|summary| summary.most_points_in_a_hexagon.max(1) as f64)
        };
        let wider = place.saturating_sub(1);
        fullest(wider)
            .zip(fullest(wider + 1))
            .map_or(2.0, |(wide, narrow)| (wide / narrow).clamp(1.0, 4.0))
    }

    /// The index in `zooms` whose stored hexagons are nearest in size to those of `width` at `zoom`, and how
    /// many times their width must be doubled to match.
    fn nearest_hexagons(&self, zoom: Zoom, width: Width) -> (usize, i32) {
        let narrowings = self.hexagon().doublings() as i32 - width.doublings() as i32;
        let wanted = i32::from(zoom.get()) - i32::from(self.min_zoom.get()) + narrowings;
        let nearest = wanted.clamp(0, self.zooms.len() as i32 - 1);
        (nearest as usize, nearest - wanted)
    }

    /// The hexagon width that a type of map opens at, if that is not the stored one. Bubbles need the widest
    /// hexagons to have room for their counts.
    pub fn advised_width(&self, map_type: MapType) -> Option<Width> {
        let (stored, widest) = (hexbins::Plan::of(self.schema()), Width::ALL[Width::ALL.len() - 1]);
        let is_free = !stored.is_chosen && self.points <= Self::MOST_DRAWN_UNASKED;
        let width = match map_type {
            MapType::Hexbin if is_free => self.fine_enough(stored.width),
            MapType::Bubble if is_free => widest,
            _ => stored.width,
        };
        (width != stored.width).then_some(width)
    }

    /// The widest hexagon width, up to `stored`, that shows the structure of the first view.
    fn fine_enough(&self, stored: Width) -> Width {
        let zoom = Zoom::clamped(self.camera().1 as u8);
        let count = |width| self.zooms[self.nearest_hexagons(zoom, width).0].hexagons;
        let mut best = stored;
        for narrower in Width::ALL.into_iter().rev().filter(|&width| width < stored) {
            let is_coarse = (1..ENOUGH_HEXAGONS).contains(&count(best));
            let shows_more = count(narrower) > count(best);
            if is_coarse && shows_more && count(narrower) * LEAST_MEAN_COUNT <= self.points {
                best = narrower;
            }
        }
        best
    }
}
