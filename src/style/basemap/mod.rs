//! What lies around the marks: the plain basemap that is built in, and streets from a tileset of the user's.

mod data;
mod parts;
pub mod plain;
mod streets;

pub use data::{Builtin, Feature, Geometry};
pub use plain::FADE;
pub use streets::Streets;
