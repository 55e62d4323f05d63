//! The models that predict which points a reader will find interesting, and their training data.

pub mod classifier;
pub mod examples;
pub mod feedback;
pub mod hypotheses;
pub mod linear;
mod log_weights;
#[cfg(test)]
mod tests;
