//! Hexagonal bins, filled from all points, and the bubbles that stand at their centroids.

mod aggregate;
mod bins;
mod categories;
mod counter;
mod lattice;
mod layer;
mod painter;

pub use aggregate::{Aggregate, Statistic};
pub use bins::BUBBLE_RADIUS;
pub use counter::Counter;
pub use layer::Hexbins;
pub use painter::{BUBBLE_LAYER, NAME};
