//! Which tiles are slow to draw, and so are kept by a lean store.
//!
//! The costs are nanoseconds on one core of a server, fitted to tiles that were drawn on demand.
//! They are constants, so that a store does not depend on the machine that built it.

use crate::grid::Zoom;
use crate::layers::DrawCost;
use crate::table::Partitions;
use crate::words::size;

/// A tile that would take more nanoseconds than this to draw is slow.
const SLOW: u64 = 6_000_000;
/// The limit for a small map, in place of `SLOW`. The server's cache soon holds such a map's few slow
/// tiles, and storing them all would double the store.
const SLOW_IN_SMALL_MAP: u64 = 20_000_000;
const SMALL_MAP_POINTS: u64 = 100_000;

/// Nanoseconds to decode a point's position and minimum zoom, and to count it in a hexagon.
const PER_POINT_SCANNED: u64 = 8;
const PER_POINT_COUNTED: u64 = 12;
/// Nanoseconds to fetch, encode and compress a visible point, and for each byte of its row.
const PER_ROW: u64 = 300;
const PER_ROW_BYTE: u64 = 12;
/// Rows wider than this do not count as slower. Their tiles grow in size as much as in drawing time, so
/// storing them would defeat the purpose of a lean store.
const MOST_ROW_BYTES: u64 = 256;
/// Nanoseconds to simplify, clip and encode one part of an area.
const PER_OUTLINE: u64 = 5000;
/// Nanoseconds to add one nearby point to a density tile.
const PER_KERNEL: u64 = 30;

/// A density tile with more points than this near it is slow.
pub const MOST_KERNELS: u64 = SLOW / PER_KERNEL;

/// A full build suggests `--lean` if that would save at least this many bytes, and half of the store.
const WORTH_SAVING: u64 = 20_000_000;

/// Whether a vector tile is slow to draw. `own` is the number of points in the tile, without its margin.
pub fn is_slow(work: DrawCost, own: u64, partitions: &Partitions) -> bool {
    let per_row = PER_ROW + PER_ROW_BYTE * partitions.bytes_per_row.min(MOST_ROW_BYTES);
    let limit = if partitions.points <= SMALL_MAP_POINTS { SLOW_IN_SMALL_MAP } else { SLOW };
    own * PER_POINT_SCANNED
        + work.points * PER_POINT_COUNTED
        + work.rows * per_row
        + work.outlines * PER_OUTLINE
        > limit
}

/// The last zoom that a lean store keeps whole, for readers that cannot draw tiles: the first zoom, or the
/// last of those in a row whose average tile is slow. `occupied` counts each zoom's occupied tiles.
pub fn whole_to((bottom, top): (Zoom, Zoom), points: u64, occupied: &[u64]) -> Zoom {
    let is_mostly_slow = |zoom: &Zoom| {
        points / occupied[zoom.index()].max(1) * (PER_POINT_SCANNED + PER_POINT_COUNTED) > SLOW
    };
    bottom.through(top).take_while(is_mostly_slow).last().unwrap_or(bottom)
}

/// A note that suggests `--lean`, if saving `spared` bytes of a store of `bytes` is worthwhile.
pub fn saving(bytes: u64, spared: u64) -> Option<String> {
    (spared >= WORTH_SAVING.max(bytes / 2)).then(|| {
        let (lean, whole) = (size(bytes.saturating_sub(spared)), size(bytes));
        format!(
            "--lean would make this store about {lean} in place of {whole}. \
             `stipple serve` draws the same tiles from it, but other programs need an export"
        )
    })
}
