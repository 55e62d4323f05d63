//! Which of a chunk's rows lie in each bin of a tessellation. The matches in a bin are then counted from
//! masks, and no position is read.

use crate::grid::Key;
use crate::layers::Tessellation;
use crate::store::{Mask, Values};

/// With more bins than this in a chunk, reading the matches' keys is as quick.
const MOST_BINS: usize = 16;

/// The first key and the rows of each bin, in the order of those keys. Empty if there are too many bins.
pub fn rows_by_bin(
    keys: &Values,
    Tessellation { bin_of, scale }: Tessellation,
) -> Vec<(Key, Mask)> {
    let mut bins = Vec::new();
    let mut found = Vec::new();
    for (place, key) in keys.all(Key).into_iter().enumerate() {
        let bin = bin_of(key.position(), scale);
        let index = bins.iter().position(|&known| known == bin).unwrap_or(bins.len());
        if index == MOST_BINS {
            return Vec::new();
        } else if index == bins.len() {
            bins.push(bin);
            found.push((key, Mask::NONE));
        }
        found[index].1.insert(place);
    }
    found.shrink_to_fit();
    found
}
