//! The options that a style is made with.

use super::ramp::Ramp;
use super::raster::Raster;
use crate::advice::{Colour, MapType, Tone};
use crate::grid::Resolution;
use crate::store::Granularity;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub map_type: MapType,
    pub tone: Tone,
    /// The colour of marks that have no category.
    pub colour: Colour,
    pub ramp: Ramp,
    /// The manifest used with these options must be [at](crate::store::Manifest::at) this granularity.
    pub granularity: Granularity,
    /// The resolution of raster tiles.
    pub resolution: Resolution,
    /// Whether dots take their colours from the ramp, and not from their categories.
    pub is_by_count: bool,
    /// Whether to draw the outlines of the map's areas, if it has any, with the other map types.
    pub has_outlines: bool,
}

impl Options {
    /// The raster that this map type shows, or `None` if it is drawn from vector tiles.
    pub fn raster(self) -> Option<Raster> {
        match self.map_type {
            MapType::Heatmap => Some(Raster::Density(self.ramp, self.granularity.smoothing)),
            MapType::Dots => {
                Some(Raster::Dots(Some(self.tone), self.is_by_count.then_some(self.ramp)))
            }
            _ => None,
        }
    }
}
