//! Mapbox Vector Tiles, version 2.
//!
//! The writer appends straight to reused buffers. The `mvt` crate allocates for every feature and
//! tag, which `benches/kernels.rs` measures, so it serves only as the tests' reference implementation.

mod merge;
mod read;
mod strip;
mod values;
mod wire;
mod write;

pub use merge::merge;
pub use read::{Feature, Layer, layers, subset};
pub use strip::strip;
pub use wire::{Vertex, is_inside};
pub use write::LayerWriter;
