//! Builds whose rows come from a store's own table: an update, and the store of a filter's matches.
//!
//! The table is sorted and typed already. From there on they run the stages of any other build, so the
//! result is the store that a fresh build of the same rows would give.

mod additions;
mod merge;
mod rebuild;
mod subset;
mod update;

pub use subset::subset;
pub use update::{Updated, update};
