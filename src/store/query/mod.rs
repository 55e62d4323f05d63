//! Reads a store's points and shapes.

mod columns;
mod point;
mod selection;
mod shapes;

pub use point::Point;
pub use selection::Selection;
