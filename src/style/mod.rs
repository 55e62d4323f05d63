//! How a map looks: colour ramps, styles for MapLibre and QGIS, and the documents that describe
//! its tiles.

mod basemap;
mod choices;
pub mod foreign;
mod layer;
mod legend;
mod links;
mod maplibre;
mod marks;
pub mod palette;
pub mod preview;
pub mod qgis;
mod ramp;
mod shapes;
pub mod tilejson;
pub mod wmts;

pub use basemap::OUTLINES;
pub use choices::{Choices, Options};
pub use links::Links;
pub use maplibre::style;
pub use ramp::Ramp;
