//! Consistent thinning: each point gets one minimum zoom, so none vanishes on zooming in.
//!
//! After Das Sarma et al., *Efficient Spatial Sampling of Large Geographical Tables* (2012), and
//! Saha and Mao, *Large Scale Interactive Visualization of Urban Accessibility Data*.

mod budget;
mod champions;
mod method;
mod precedence;
mod rank;
pub mod streaming;

pub use budget::Budget;
pub use method::{Plan, Thinning, thin};
pub use precedence::{Precedence, scramble};
pub use rank::{rank, threshold};
