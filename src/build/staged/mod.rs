//! A build as stages that separate processes run, with a work folder between them.
//!
//! A scheduler calls [`start`], then alternates between [`next`] and each [`task`] that it names, until
//! `next` returns the report. [`crate::work`] says how the processes work together.

mod job;
mod read;
mod rounds;
mod table;

pub use job::{MOST_PARTITIONS, clean, start};
pub use rounds::{Step, next, task};
