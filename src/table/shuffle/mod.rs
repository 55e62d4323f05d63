//! The sort of a staged build, which ends with partitions of equal length.
//!
//! 1. A sample of the runs cuts the sort order into *buckets*, and tasks send each point to its bucket.
//! 2. Each task merges one bucket.
//! 3. The ids are sorted likewise, which also shows whether they are unique.
//! 4. Now that the buckets' lengths are known, they are cut again where chunks start.

mod buckets;
mod cut;
mod deal;
mod ids;

pub use buckets::Buckets;
pub use cut::SavedPartitions;
pub use deal::{SavedRun, deal, plan_deal};
