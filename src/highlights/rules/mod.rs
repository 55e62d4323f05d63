//! Rules on attributes: those that a reader states, and those that are mined from a set of points.

pub mod conditions;
mod cql;
pub mod mining;
