//! The wire format's constants and types, which the reader and the writer share.

use crate::grid::EXTENT;
use crate::varint;

/// A position in tile units. It may lie outside the tile.
pub type Vertex = [i32; 2];

/// The extent of a layer that states none.
pub const DEFAULT_EXTENT: u64 = 4096;

/// Whether a vertex is in its tile itself, and not in the buffer around it.
#[inline]
pub fn is_inside(at: Vertex) -> bool {
    at.iter().all(|axis| (0..EXTENT).contains(axis))
}

/// Protocol Buffers field headers, as `number << 3 | wire type`.
pub mod field {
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
    pub const FLOAT: u8 = 2 << 3 | 5;
    pub const DOUBLE: u8 = 3 << 3 | 1;
    pub const INT: u8 = 4 << 3;
    pub const UINT: u8 = 5 << 3;
    pub const SINT: u8 = 6 << 3;
    pub const BOOL: u8 = 7 << 3;
}

/// Geometry commands.
pub mod command {
    pub const MOVE_TO: u64 = 1;
    pub const LINE_TO: u64 = 2;
    pub const CLOSE_PATH: u64 = 7;
}

/// Appends a field whose content is bytes.
pub fn put(out: &mut Vec<u8>, header: u8, body: &[u8]) {
    out.push(header);
    varint::put_bytes(out, body);
}
