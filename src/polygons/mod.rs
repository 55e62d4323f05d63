//! Polygons: in degrees for point-in-polygon tests, and in integer coordinates for drawing.

mod clip;
mod degrees;
mod index;
mod interior;
pub mod ring;
mod simplify;
mod sketch;

pub use clip::{clip, valid_rings};
pub use degrees::Outline;
pub use index::Index;
pub use interior::point_inside;
pub use simplify::{Arcs, Junctions};
