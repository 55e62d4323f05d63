//! Finds the regions that a reader's pointer dwells on.

mod dbscan;
pub mod regions;
pub mod trail;
