//! Mapbox Vector Tiles, version 2.
//!
//! The writer appends straight to reused buffers. The `mvt` crate allocates for every feature and
//! tag, which `benches/kernels.rs` measures; here it is the writer's slow twin in the tests.

mod merge;
mod read;
mod values;
mod write;

pub use merge::merge;
pub use read::{Feature, Layer, layers, subset};
pub use write::LayerWriter;

/// A position in tile units. It may lie outside the tile.
pub type Vertex = [i32; 2];

/// Protocol Buffers field headers, as `number << 3 | wire type`.
mod field {
    pub const LAYER: u8 = 3 << 3 | 2;

    pub const NAME: u8 = 1 << 3 | 2;
    pub const FEATURE: u8 = 2 << 3 | 2;
    pub const KEY: u8 = 3 << 3 | 2;
    pub const VALUE: u8 = 4 << 3 | 2;
    pub const EXTENT: u8 = 5 << 3;
    pub const VERSION: u8 = 15 << 3;

    pub const ID: u8 = 1 << 3;
    pub const TAGS: u8 = 2 << 3 | 2;
    pub const TYPE: u8 = 3 << 3;
    pub const GEOMETRY: u8 = 4 << 3 | 2;

    pub const STRING: u8 = 1 << 3 | 2;
    pub const DOUBLE: u8 = 3 << 3 | 1;
    pub const INT: u8 = 4 << 3;
    pub const SINT: u8 = 6 << 3;
    pub const BOOL: u8 = 7 << 3;
}

/// Geometry commands.
mod command {
    pub const MOVE_TO: u64 = 1;
    pub const LINE_TO: u64 = 2;
    pub const CLOSE_PATH: u64 = 7;
}
