//! Consistent thinning: each point gets one minimum zoom, so none vanishes on zooming in.
//!
//! After Das Sarma et al., *Efficient Spatial Sampling of Large Geographical Tables* (2012), and
//! Saha and Mao, *Large Scale Interactive Visualization of Urban Accessibility Data*.
//!
//! [`Threshold`] and [`Champions`] each take any range of the table in pieces, and return a mergeable summary
//! of what other ranges may still change. A build and a filter differ only in their ranges.

mod budget;
mod champions;
mod method;
mod precedence;
mod rank;
mod threshold;
mod zooms;

pub use budget::Budget;
pub use champions::{Champions, UndecidedChampions};
pub use method::{FittedThinning, Thinning};
pub use precedence::{Precedence, scramble};
pub use rank::{CrossPartitionPoint, rank, rank_limit, rank_shared, rank_together};
pub use threshold::{Threshold, ThresholdBounds};
pub use zooms::{assign_by_rank, crowding, each_shown, promote_champions};
