//! What a stage learns from one partition of the table. Summaries merge in any order to the same
//! result, so a store does not depend on how its build was split.

mod distribution;
mod exact_sum;
mod extremes;
mod groups;
mod histogram;
mod merge;
mod smallest;

pub use distribution::Distribution;
pub use exact_sum::ExactSum;
pub use extremes::Extremes;
pub use groups::Groups;
pub use histogram::Histogram;
pub use merge::{Bag, Greatest, Least, Summary};
pub use smallest::Smallest;
