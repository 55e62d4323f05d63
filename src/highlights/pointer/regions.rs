//! Dense regions: the unions of the places that the pointer has dwelt on more than once.

use geo::{BooleanOps, MultiPolygon};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::trail::Overlap;
use crate::highlights::polygon::WorldPolygon;
use crate::highlights::request::MOST_REGIONS;

/// The most regions that a profile keeps.
pub const KEPT: usize = 16;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Region {
    pub polygon: WorldPolygon,
    pub points: u64,
    pub estimated: bool,
    /// The overlaps merged into the region by this request, each with its index in order of time.
    #[serde(skip)]
    pub new_overlaps: Vec<(usize, WorldPolygon)>,
    /// Whether the region's points have yet to be counted.
    #[serde(skip)]
    pub changed: bool,
}

/// Adds each overlap to the regions, which stay in the order in which they were last touched.
pub fn join(regions: &mut Vec<Region>, overlaps: Vec<Overlap>) {
    for (number, Overlap { polygon, is_new }) in overlaps.into_iter().enumerate() {
        let new_overlaps = is_new.then(|| (number, polygon.clone())).into_iter().collect();
        let mut joined =
            Region { polygon, points: 0, estimated: false, new_overlaps, changed: true };
        regions.retain_mut(|region| {
            let Some(copy) = region.polygon.beside(&joined.polygon) else { return true };
            let MultiPolygon(parts) = copy.union(&joined.polygon.0);
            let Ok([whole]) = <[_; 1]>::try_from(parts) else { return true };
            joined.polygon = WorldPolygon(whole);
            joined.new_overlaps.append(&mut region.new_overlaps);
            false
        });
        regions.push(joined);
        regions.drain(..regions.len().saturating_sub(MOST_REGIONS));
    }
}

impl Region {
    pub fn to_geojson(&self) -> Value {
        json!({
            "type": "Feature",
            "geometry": self.polygon.to_geojson(),
            "properties": { "point_count": self.points, "estimated": self.estimated },
        })
    }
}
