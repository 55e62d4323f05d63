//! A build as stages that separate processes run, with a work folder between them.
//!
//! A scheduler calls [`start`], and then [`next`] and each [`task`] that it names by turns, until
//! `next` gives the report. [`crate::work`] says how they work together.

mod job;
mod read;
mod rounds;
mod table;

pub use job::{MOST_PARTITIONS, clean, start};
pub use rounds::{Step, next, task};
