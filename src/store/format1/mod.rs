//! Store format 1, which is only read.
//!
//! Its points are grouped by minimum zoom into *tiers*, and each tier is cut along the Morton curve
//! into *blocks* of packed rows. Each shape is a row of its own.

mod block;
mod read;

pub use read::Format1;
