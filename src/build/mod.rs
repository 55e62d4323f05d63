//! The build: scan, partition, summarise, plan, render, assemble.

mod areas;
mod column_lists;
mod columns;
mod describe;
mod disk;
mod draft;
mod earlier;
mod error;
mod follow;
mod lean;
mod local;
mod plan;
mod ranges;
mod rasters;
mod recipe;
mod records;
mod report;
mod rules;
mod scan;
mod settings;
mod sort;
pub mod staged;
mod stages;
mod stored;
#[cfg(test)]
mod tests;
mod thin;
mod tile_size;
mod tiles;

pub use error::Error;
pub use follow::{Followed, Follower};
pub use local::build;
pub use recipe::Recipe;
pub use report::{Findings, Report};
pub use scan::{advise, inspect};
pub use settings::{DEFAULT_FOLDER, default_output};
pub use stored::{Updated, subset, update};
