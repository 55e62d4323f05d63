//! What is known of one reader, how a request adds to it, and how it scores points.

pub mod learn;
pub mod profile;
pub mod reasons;
pub mod scorer;
mod unasked;
