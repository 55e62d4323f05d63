//! Questions about a store's points and shapes.

mod columns;
mod point;
mod positions;
mod selection;
mod shapes;

pub use point::Point;
pub use selection::{IsAbandoned, Selection, Viewport};
