//! The models that predict which points a reader will find interesting, and their training data.

pub mod classifier;
pub mod examples;
pub mod feedback;
mod hypotheses;
pub mod linear;
mod log_weights;
pub mod posterior;
mod prior;
#[cfg(test)]
mod tests;
