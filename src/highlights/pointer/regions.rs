//! Dense regions: the pieces that the mouse has dwelt on, joined where they overlap.

use geo::{BooleanOps, MultiPolygon};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::trail::Piece;
use crate::highlights::polygon::Patch;
use crate::highlights::request::MOST_REGIONS;

/// In a profile.
pub const KEPT: usize = 16;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Region {
    pub patch: Patch,
    pub points: u64,
    pub estimated: bool,
    /// The pieces that have joined it in this request, each with its place in their order.
    #[serde(skip)]
    pub news: Vec<(usize, Patch)>,
    /// Whether its points have yet to be counted.
    #[serde(skip)]
    pub changed: bool,
}

/// Adds each piece to the regions, which stay in the order in which they were last touched.
pub fn join(regions: &mut Vec<Region>, pieces: Vec<Piece>) {
    for (number, Piece { patch, is_news }) in pieces.into_iter().enumerate() {
        let news = is_news.then(|| (number, patch.clone())).into_iter().collect();
        let mut joined = Region { patch, points: 0, estimated: false, news, changed: true };
        regions.retain_mut(|region| {
            let Some(copy) = region.patch.beside(&joined.patch) else { return true };
            let MultiPolygon(parts) = copy.union(&joined.patch.0);
            let Ok([whole]) = <[_; 1]>::try_from(parts) else { return true };
            joined.patch = Patch(whole);
            joined.news.append(&mut region.news);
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
            "geometry": self.patch.to_geojson(),
            "properties": { "point_count": self.points, "estimated": self.estimated },
        })
    }
}
