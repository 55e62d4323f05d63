//! Sizes past which input is refused. They are far above real use, and bound a reader's memory.

/// The bytes of input that one worker parses at a time.
pub const BLOCK_BYTES: usize = 2 << 20;

/// The limit on one row of a table, or on all the attributes of one feature.
pub const ROW_BYTES: usize = 16 << 20;

/// The limit on one feature with its geometry.
pub const FEATURE_BYTES: usize = 256 << 20;

/// The limit on distinct columns, counting each key of a nested object.
pub const COLUMNS: usize = 20_000;

/// The limits on the areas to count points in, and on their total vertices.
pub const AREAS: u64 = 250_000;
pub const AREA_VERTICES: u64 = 20_000_000;
/// The limit on how deep objects, arrays or geometry collections may nest.
pub const NESTING: usize = 64;

/// Compressed data may grow by this factor, once it is past [`UNPACKED_FREELY`].
pub const UNPACKING_RATIO: u64 = 200;
const UNPACKED_FREELY: u64 = 64 << 20;

/// A text of more bytes than this counts towards `UNPACKING_RATIO` each time that a cell repeats it,
/// since a workbook or a dictionary stores it only once.
pub const LONG_TEXT: usize = 256;

pub fn most_unpacked(packed: u64) -> u64 {
    UNPACKED_FREELY.max(packed.saturating_mul(UNPACKING_RATIO))
}

pub fn is_bomb(packed: u64, unpacked: u64) -> bool {
    unpacked > most_unpacked(packed)
}
