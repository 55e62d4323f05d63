//! Store format 1, which is only ever converted to the newest.
//!
//! Its points are grouped by minimum zoom into *tiers*, and each tier is cut along the Morton curve
//! into *blocks* of packed rows. Each shape is a row of its own.

mod convert;
mod read;

pub use convert::convert;
