//! Clusters as named, organic shapes, after Polisciuc, Alves and Machado, *Understanding Urban
//! Land Use through the Visualization of Points of Interest*.
//!
//! For each zoom: cluster the points of each group on a grid, keep the clusters that can be read,
//! wrap each in an outline, and set its members' names along that.

mod cell;
mod clip;
mod cluster;
mod collision_grid;
mod dbscan;
mod district;
mod earlier;
mod find;
mod groups;
mod layer;
mod members;
mod names;
mod on_demand;
mod options;
mod outline;
mod painter;
mod record;
mod relevance;
mod select;
mod shape;
#[cfg(test)]
mod tests;
mod typography;

pub use cluster::WIDEST;
pub use district::{Context, District};
pub use earlier::{Difference, EarlierShapes};
pub use find::pages;
pub use layer::Shapes;
pub use on_demand::LazyShapes;
pub use options::Options;
pub use painter::{LABEL_LAYER, NAME, NAME_LAYER};
pub use record::decode;
pub use shape::{Membership, PROPERTIES, Shape};
pub use typography::{NAME_PIXELS, label_pixels, weight};
