//! The variable that a map shows: a column, or a measure of the points in each hexagon or area, such as a
//! mean, a rate or a change. This module defines and words it; a view computes it.

mod accumulator;
mod notation;
mod variable;

pub use accumulator::Accumulator;
pub use notation::Notation;
pub use variable::{Change, Measure, NumberedColumn, Quantity, Variable};
