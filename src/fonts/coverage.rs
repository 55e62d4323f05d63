//! The characters that a browser should draw with its own fonts.
//!
//! MapLibre uses local fonts only if a glyph request fails, but a failure makes Mapbox GL drop the tile.
//! So every range is answered, and a style lists the gaps under `font-faces`, which only MapLibre reads.
//! The face named there lacks those characters too, so the browser falls back to its own fonts.

use std::ops::RangeInclusive;

/// Gaps shorter than this are nearly all unassigned code points, and would only lengthen styles.
const SHORTEST_GAP: u32 = 24;

/// The scripts of South, South-East and East Asia, which MapLibre always draws itself, in the label's
/// own weight. The last range also holds the surrogates and the private use area.
const ALWAYS_LOCAL: [RangeInclusive<u32>; 4] =
    [0x0900..=0x109f, 0x1700..=0x17ff, 0x2e80..=0x9fff, 0xac00..=0xfaff];

/// The ranges of code points that `covered` leaves out, in the syntax of CSS's `unicode-range`.
pub fn gaps(covered: impl Iterator<Item = u32>) -> Vec<String> {
    let ends = [0x20, 0x7f, 0x90, 0xa0, u32::from(char::MAX) + 1];
    let mut covered: Vec<u32> =
        covered.chain(ALWAYS_LOCAL.into_iter().flatten()).chain(ends).collect();
    covered.sort_unstable();
    let gap = |pair: &[u32]| {
        (pair[0] >= 0x20 && pair[1] - pair[0] > SHORTEST_GAP)
            .then(|| format!("U+{:X}-{:X}", pair[0] + 1, pair[1] - 1))
    };
    covered.windows(2).filter_map(gap).collect()
}
