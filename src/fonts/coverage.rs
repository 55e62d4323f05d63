//! The characters that a browser should draw with its own fonts.
//!
//! MapLibre does so only if the request for their range fails, and Mapbox GL drops the whole tile if
//! it does. So every range is answered, and a style names the gaps under `font-faces`, which only
//! MapLibre reads. The face given there lacks them too, so the browser falls back to its own.

use std::ops::RangeInclusive;

/// Shorter gaps are nearly all code points that are not assigned, and would only lengthen styles.
const SHORTEST_GAP: u32 = 24;

/// MapLibre draws these itself in any case, and in the label's own weight: the scripts of South and
/// South-East Asia, and those of East Asia. The last two also hold surrogates and private use.
const ALWAYS_LOCAL: [RangeInclusive<u32>; 4] =
    [0x0900..=0x109f, 0x1700..=0x17ff, 0x2e80..=0x9fff, 0xac00..=0xfaff];

/// The ranges that `covered` leaves out, as CSS writes them.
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
