//! Polygons: in degrees, where points are found in them, and in whole units, where they are drawn.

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
