//! A resolved map as a MapLibre style. Mapbox GL reads it too.

mod areas;
mod document;
mod hexagons;
mod marks;
mod paint;
mod scatter;
mod shapes;

pub use areas::OUTLINE_SOURCE;
pub use document::{source, style};
