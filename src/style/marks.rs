//! The style layers and legend of each map type.

use super::layer::Marks;
use super::options::Options;
use super::{areas, counts, rasters, scatter, shapes};
use crate::advice::MapType;
use crate::store::Manifest;

pub fn draw(manifest: &Manifest, options: Options) -> Marks {
    match options.map_type {
        MapType::Scatter => scatter::draw(manifest, options),
        MapType::Bubble => counts::bubbles(manifest, options),
        MapType::Hexbin => counts::hexagons(manifest, options),
        MapType::Shapes => shapes::draw(manifest, options),
        MapType::Heatmap => rasters::heatmap(manifest, options.ramp),
        MapType::Areas => areas::draw(manifest, options),
        MapType::Dots => rasters::dots(manifest, options),
    }
}
