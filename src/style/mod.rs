//! How a map looks: colour ramps, styles for MapLibre and QGIS, and the documents that describe its tiles.

mod areas;
mod basemap;
mod choices;
mod counts;
pub mod foreign;
mod layer;
mod legend;
mod links;
mod maplibre;
mod marks;
mod options;
pub mod palette;
pub mod qgis;
mod ramp;
mod raster;
mod rasters;
mod reasons;
mod scatter;
mod shapes;
pub mod tilejson;
pub mod wmts;

pub use basemap::{OUTLINES, SOURCE as COUNTRIES};
pub use choices::Choices;
pub use legend::{Key, Legend};
pub use links::Links;
pub use maplibre::style;
pub use options::Options;
pub use ramp::Ramp;
pub use raster::Raster;
