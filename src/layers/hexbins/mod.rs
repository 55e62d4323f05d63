//! Hexagonal bins, filled from all points, and the bubbles that stand at their centroids.

mod aggregate;
mod bins;
mod categories;
mod counter;
mod expansion;
mod lattice;
mod layer;
mod painter;
mod plan;
mod width;

pub use aggregate::{Aggregate, Moments, Statistic};
pub use bins::margin;
pub use categories::{CategoryCounts, counts_json};
pub use expansion::{EXPANSION_ZOOM, Expansion};
pub use lattice::{Hex, Lattice};
pub use layer::Hexbins;
pub use painter::BUBBLE_LAYER;
pub use plan::{NAME, Plan};
pub use width::Width;
