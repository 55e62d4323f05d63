//! Raster tiles that draw every point as a dot, with no sampling.
//!
//! A pixel has the hue of its commonest category. Its opacity and its brightness follow its count, equalised
//! over the whole zoom so that tiles have no seams. Dots grow where they have few neighbours.
//!
//! The tiles are always drawn on demand, from the table of a map that has the `points` layer.

mod canvas;
mod inks;
mod layer;
mod pixels;
mod scale;
#[cfg(test)]
mod tests;

pub use layer::{Dots, NAME};
pub use pixels::MARGIN;
pub use scale::{Plan, SHADES, Scale};
