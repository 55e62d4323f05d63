//! Polygons: in degrees for point-in-polygon tests, and in integer coordinates for drawing.

mod antimeridian;
mod banded;
mod clip;
mod degrees;
mod index;
mod interior;
mod nesting;
pub mod ring;
mod simplify;
mod sketch;

pub use antimeridian::circles_a_pole;
pub use clip::{clip, valid_rings};
pub use degrees::Outline;
pub use index::{Found, Index};
pub use interior::{point_inside, rings};
pub use simplify::{Arcs, Junctions};
