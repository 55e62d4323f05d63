//! The user's own polygons, each with the count of the points in it.

mod counter;
mod layer;
mod painter;
mod plan;
mod properties;

pub use counter::Counter;
pub use layer::Areas;
pub use plan::{ID_COLUMN, LABEL_LAYER, NAME, PROPERTIES, Plan};
pub use properties::CountedArea;
