//! Raster tiles that draw every point as a dot, with no sampling.
//!
//! A pixel's colour is the mean of its points' colours. Its opacity follows its count, equalised over
//! the whole zoom so that tiles have no seams. Dots grow where they have few neighbours.
//!
//! The tiles are always drawn on demand, from the table of a map that has the `points` layer.

mod canvas;
mod layer;
mod pixels;
mod scale;
#[cfg(test)]
mod tests;

pub use layer::{Dots, NAME};
pub use pixels::MARGIN;
pub use scale::{Plan, SHADES, Scale};
