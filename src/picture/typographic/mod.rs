//! The typographic map: each shape has its label in the middle, and its members' names around it.
//!
//! After Polisciuc, Alves and Machado, *Understanding Urban Land Use through the Visualization of
//! Points of Interest*, section 4.3.

mod contour;
mod letters;
mod map;
mod members;
mod setter;
#[cfg(test)]
mod tests;

pub use map::{ShapeStyle, draw};
