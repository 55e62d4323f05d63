//! Writes a scene in each format.

mod paths;
mod pdf;
mod pixels;
mod svg;
mod write;

pub use svg::svg;
pub use write::write;
