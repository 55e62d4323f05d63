//! Adaptive kernel density: a Gaussian for each point, narrower where points are many.
//!
//! A point's σ is a quarter of the widest square around it, of a few sizes, that holds no more than
//! √N points, where N is the count of the zoom's fullest tile. This is the quadtree rule of the
//! `GeoVis` recommender, with the square centred on the point so that cell edges leave no halo.
//!
//! Every sum over points is in integers, so a tile does not depend on the order they come in: the
//! builder, which reads the table, and the server, which reads the store, draw the same bytes.

mod bandwidth;
mod binning;
mod kernel;
mod layer;
mod peaks;
mod plan;
mod scale;
mod summed_area;
mod surface;
#[cfg(test)]
mod tests;

pub use bandwidth::Bandwidth;
pub use layer::{Density, NAME, Options};
pub use plan::Plan;
pub use scale::Scale;
pub use surface::{Sample, Smoother, Surface};
