//! The countries of the plain basemap.

use std::sync::LazyLock;

use serde::Deserialize;

use super::camera::Camera;
use super::scene::{Xy, extent};
use crate::encode::gzip;
use crate::grid::{LonLat, MAX_LATITUDE};
use crate::polygons::{self, ring::Point};
use crate::style;

/// Rings are clipped in integer coordinates, with this many units to a pixel.
const PARTS: f64 = 16.0;

/// Every country's rings in world units, each with its bounding box.
static RINGS: LazyLock<Vec<([Xy; 2], Vec<Xy>)>> = LazyLock::new(|| {
    #[derive(Deserialize)]
    struct Collection {
        features: Vec<Feature>,
    }
    #[derive(Deserialize)]
    struct Feature {
        geometry: MultiPolygon,
    }
    #[derive(Deserialize)]
    struct MultiPolygon {
        coordinates: Vec<Vec<Vec<Xy>>>,
    }
    let parsed = gzip::inflate(style::OUTLINES).and_then(|json| serde_json::from_slice(&json).ok());
    let Collection { features } =
        parsed.unwrap_or_else(|| unreachable!("they are in the binary, and the tests draw them"));
    let project = |[lon, lat]: Xy| {
        Xy::from(LonLat { lon, lat: lat.clamp(-MAX_LATITUDE, MAX_LATITUDE) }.to_world())
    };
    let rings = features.into_iter().flat_map(|feature| feature.geometry.coordinates).flatten();
    rings
        .map(|ring| ring.into_iter().map(project).collect())
        .map(|ring: Vec<Xy>| (extent(&ring), ring))
        .collect()
});

/// The countries' rings in a picture, snapped to a grid of `grain` pixels so that shared borders still match.
pub fn rings(camera: Camera, grain: f64) -> Vec<Vec<Xy>> {
    let mut found = Vec::new();
    let frame = [-4.0, camera.size[0].max(camera.size[1]) + 4.0].map(|at| (at * PARTS) as i64);
    let snap = |n: f64| ((n / grain).round() * grain * PARTS) as i64;
    for east in camera.copies() {
        let project = |&[x, y]: &Xy| camera.project([x + east, y]);
        let shown =
            RINGS.iter().filter(|(corners, _)| camera.shows(corners.each_ref().map(project)));
        for (_, ring) in shown {
            let mut snapped: Vec<Point> = ring.iter().map(|at| project(at).map(snap)).collect();
            snapped.dedup();
            let cut = polygons::clip(snapped, frame);
            if cut.len() > 2 {
                found.push(cut.iter().map(|at| at.map(|n| n as f64 / PARTS)).collect());
            }
        }
    }
    found
}
