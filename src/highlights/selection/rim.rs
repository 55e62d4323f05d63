//! Where a map's outskirts are, and how far apart its points usually lie.

use crate::grid::{LonLat, Position};

/// The number of landmark points. A place's remoteness is its distance to the [`NEIGHBOUR`]th nearest.
const LANDMARKS: usize = 128;
const NEIGHBOUR: usize = 32;
/// The number of further points that calibrate remoteness. The most remote `ON_THE_RIM` of them are the rim.
const PROBES: usize = 256;
const ON_THE_RIM: f64 = 0.15;
const EDGE_WEIGHT: f32 = 0.3;

pub struct Outskirts {
    landmarks: Vec<[f64; 3]>,
    least_remoteness: f64,
    /// The angular distance, in radians, within which two thirds of all pairs of points lie.
    pub usual_distance: f64,
}

impl Outskirts {
    /// `typical` must be in random order. With too few points, the map has no rim.
    pub fn new(typical: impl Iterator<Item = Position>) -> Self {
        let mut landmarks: Vec<_> =
            typical.take(LANDMARKS + PROBES).map(|at| unit_vector(at.lon_lat())).collect();
        if landmarks.len() < 2 * LANDMARKS {
            return Self {
                landmarks: Vec::new(),
                least_remoteness: f64::MAX,
                usual_distance: f64::MAX,
            };
        }
        let probes = landmarks.split_off(LANDMARKS);
        let quantile = |mut values: Vec<f64>, share: f64| {
            let place = (values.len() as f64 * share) as usize;
            *values.select_nth_unstable_by(place, f64::total_cmp).1
        };
        let distances = probes.windows(2).map(|pair| angle(&pair[0], &pair[1])).collect();
        let remoteness = probes.iter().map(|probe| remoteness(&landmarks, probe)).collect();
        Self {
            least_remoteness: quantile(remoteness, 1.0 - ON_THE_RIM),
            usual_distance: quantile(distances, 0.67),
            landmarks,
        }
    }

    /// The factor on a place's distances to others: 1 inside the rim, and smaller the more remote it is.
    pub fn weight(&self, place: &[f64; 3]) -> f32 {
        if self.landmarks.is_empty() {
            return 1.0;
        }
        let beyond = remoteness(&self.landmarks, place) / self.least_remoteness;
        if beyond > 1.0 { EDGE_WEIGHT / beyond.min(1e6).sqrt() as f32 } else { 1.0 }
    }
}

fn remoteness(landmarks: &[[f64; 3]], place: &[f64; 3]) -> f64 {
    let mut squares: Vec<f64> =
        landmarks.iter().map(|landmark| squared_chord(landmark, place)).collect();
    *squares.select_nth_unstable_by(NEIGHBOUR - 1, f64::total_cmp).1
}

pub fn unit_vector(at: LonLat) -> [f64; 3] {
    let (sin_lon, cos_lon) = at.lon.to_radians().sin_cos();
    let (sin_lat, cos_lat) = at.lat.to_radians().sin_cos();
    [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
}

fn squared_chord(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum()
}

/// The haversine distance on a sphere of radius 1.
pub fn angle(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    2.0 * (squared_chord(a, b).sqrt() / 2.0).min(1.0).asin()
}
