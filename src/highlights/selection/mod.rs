//! Chooses what to show: well-spread highlights, a tour of areas, and views to start from.

pub mod quotas;
pub mod rim;
pub mod spread;
pub mod starts;
pub mod tour;
