//! The build: scan, partition, summarise, plan, render, assemble.

mod areas;
mod column_lists;
mod columns;
mod describe;
mod disk;
mod error;
mod lean;
mod rasters;
mod recipe;
mod report;
mod scan;
mod settings;
mod sort;
mod stages;
#[cfg(test)]
mod tests;
mod tile_size;
mod tiles;
mod upgrade;

pub use error::Error;
pub use recipe::Recipe;
pub use report::{Findings, Report};
pub use scan::{advise, inspect};
pub use settings::{DEFAULT_FOLDER, default_output};
pub use stages::build;
pub use upgrade::{Upgraded, upgrade};
