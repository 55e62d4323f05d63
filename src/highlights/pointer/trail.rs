//! Finds where the pointer lingers: the places that it dwells on in more than one time segment.
//!
//! After Omidvar-Tehrani et al., *Exploration of Interesting Dense Regions in Spatial Data* (2019).

use geo::{BooleanOps, Coord, unary_union};
use serde::{Deserialize, Serialize};

use super::dbscan;
use crate::grid::WORLD;
use crate::highlights::polygon::{self, WorldPolygon, nearest_copy};
use crate::highlights::request::Move;

/// What counts as dwelling on a place, in pixels and milliseconds.
const DWELLING: dbscan::Options =
    dbscan::Options { radius: 50.0, interval: 2000.0, least_points: 4 };
/// The margin around a hull, in pixels, so that a pointer at rest covers some area.
const MARGIN: f64 = 10.0;
/// A cluster is a passing sweep only if time explains over this share of its spatial variance.
const STEADY: f64 = 0.85;
/// A cluster is a passing sweep only if its standard deviation is over this many pixels.
const TRAVEL: f64 = 7.0;
/// Hulls of successive segments must share this much of the smaller, or they are just one path cut in two.
const LEAST_OVERLAP: f64 = 0.3;

const KEPT_HULLS: usize = 24;
const MOVES_PER_SEGMENT: usize = 50;
/// Only this many of a request's latest segments are used. Older ones would have decayed away.
const MOST_SEGMENTS: usize = 96;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Step {
    x: u32,
    y: u32,
    zoom_in_hundredths: u16,
    ms: u64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Trail {
    /// The hulls of recent clusters, each with the number of its time segment.
    hulls: Vec<(u32, WorldPolygon)>,
    /// The number of the last time segment. `open` keeps its moves, in case the next request continues it.
    segment: u32,
    open: Vec<Step>,
    /// Whether the last time segment has already given an overlap.
    counted: bool,
}

/// Where one segment's hull meets those of earlier segments.
pub struct Overlap {
    pub polygon: WorldPolygon,
    /// False if an earlier request already counted an overlap from the same time segment.
    pub is_new: bool,
}

impl Trail {
    pub fn is_valid(&self) -> bool {
        self.hulls.len() <= KEPT_HULLS
            && self.open.len() <= MOVES_PER_SEGMENT
            && self.open.iter().all(|step| step.zoom_in_hundredths <= 3000)
    }

    /// Adds moves to the trail, and returns where they dwell on places that the pointer dwelt on before.
    pub fn follow(&mut self, moves: &[Move], segment_ms: u64) -> Vec<Overlap> {
        let mut steps: Vec<Step> = moves.iter().map(Step::of).collect();
        steps.sort_by_key(|step| step.ms);
        let together = |a: &Step, b: &Step| a.ms / segment_ms == b.ms / segment_ms;
        let segments: Vec<&[Step]> = steps.chunk_by(together).collect();
        let mut overlaps = Vec::new();
        for &segment in &segments[segments.len().saturating_sub(MOST_SEGMENTS)..] {
            let leads_on = |last: &Step| together(last, &segment[0]) && last.ms <= segment[0].ms;
            if self.open.last().is_some_and(leads_on) {
                self.hulls.retain(|(number, _)| *number != self.segment);
            } else {
                (self.segment, self.counted) = (self.segment.wrapping_add(1), false);
                self.open.clear();
            }
            self.open.extend(segment);
            let step = self.open.len().div_ceil(MOVES_PER_SEGMENT);
            self.open = self.open.iter().copied().step_by(step).collect();

            let hulls = hulls(&self.open);
            let shared: Vec<WorldPolygon> =
                hulls.iter().flat_map(|hull| self.intersections(hull)).collect();
            let is_new = !self.counted;
            self.counted |= !shared.is_empty();
            overlaps.extend(shared.into_iter().map(|polygon| Overlap { polygon, is_new }));
            self.hulls.extend(hulls.into_iter().map(|hull| (self.segment, hull)));
            self.hulls.drain(..self.hulls.len().saturating_sub(KEPT_HULLS));
        }
        overlaps
    }

    fn intersections(&self, hull: &WorldPolygon) -> Vec<WorldPolygon> {
        let earlier = self.hulls.iter().filter_map(|(segment, other)| {
            let copy = other.beside(hull)?;
            let least = LEAST_OVERLAP * hull.area().min(other.area());
            let shared = || geo::Area::unsigned_area(&copy.intersection(&hull.0));
            (segment.wrapping_add(1) != self.segment || shared() >= least).then_some(copy)
        });
        let earlier: Vec<_> = earlier.collect();
        if earlier.is_empty() {
            return Vec::new();
        }
        let shared = unary_union(&earlier).intersection(&hull.0).into_iter().map(WorldPolygon);
        shared.filter(|overlap| overlap.area() > hull.area() / 1000.0).collect()
    }
}

impl Step {
    fn of(from: &Move) -> Self {
        let at = from.world();
        Self {
            x: at.x.rem_euclid(WORLD) as u32,
            y: at.y as u32,
            zoom_in_hundredths: (from.zoom * 100.0) as u16,
            ms: from.t as u64,
        }
    }
}

/// The hull of each cluster of one segment's moves. Distances are in pixels at the moves' median zoom.
fn hulls(steps: &[Step]) -> Vec<WorldPolygon> {
    let mut zooms: Vec<u16> = steps.iter().map(|step| step.zoom_in_hundredths).collect();
    zooms.sort_unstable();
    let pixel = polygon::pixel(f64::from(zooms[zooms.len() / 2]) / 100.0);
    let place =
        |step: &Step| Coord { x: nearest_copy(step.x.into(), steps[0].x.into()), y: step.y.into() };
    let points: Vec<_> =
        steps.iter().map(|step| ((place(step) / pixel).into(), step.ms as f64)).collect();
    let hull = |members: Vec<usize>| {
        let places: Vec<Coord> = members.iter().map(|&i| place(&steps[i])).collect();
        WorldPolygon::around(&places, MARGIN * pixel)
    };
    let dwells = |members: &Vec<usize>| !is_sweep(members.iter().map(|&i| points[i]));
    dbscan::clusters(&points, DWELLING).into_iter().filter(dwells).map(hull).collect()
}

/// Whether the points move steadily one way. DBSCAN alone chains a slow sweep into a cluster.
fn is_sweep(points: impl Iterator<Item = ([f64; 2], f64)>) -> bool {
    let points: Vec<[f64; 3]> = points.map(|([x, y], t)| [x, y, t]).collect();
    let count = points.len() as f64;
    let mean = [0, 1, 2].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / count);
    let covariance = |a: usize, b: usize| {
        points.iter().map(|point| (point[a] - mean[a]) * (point[b] - mean[b])).sum::<f64>() / count
    };
    let spread = covariance(0, 0) + covariance(1, 1);
    let drift = covariance(0, 2).powi(2) + covariance(1, 2).powi(2);
    spread > TRAVEL.powi(2) && drift > STEADY * spread * covariance(2, 2)
}
