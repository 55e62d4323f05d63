//! Histograms and commonest values of the matching rows in a box.

mod edges;
mod figures;
mod spread;

pub use edges::Binning;
