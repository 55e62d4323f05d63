//! The points themselves, with their attributes, each from its minimum zoom on.

mod audit;
mod layer;
mod painter;
mod sizes;

pub use layer::Points;
pub use painter::NAME;
pub use sizes::Sizes;
