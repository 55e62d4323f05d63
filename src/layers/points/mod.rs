//! The points themselves, with their attributes, each from its minimum zoom on.

mod audit;
mod layer;
mod painter;

pub use layer::Points;
pub use painter::NAME;
