//! A filtered map: the map of a store's matching rows, worked out exactly as it is asked for.
//!
//! A filter is evaluated once for each chunk that is touched, to a mask. The layers then draw from a
//! source that gives only those rows. What a zoom needs as a whole, such as its scale or its
//! thinning, is one pass over the matches, and is kept with the masks.

mod allowance;
mod areas;
mod cache;
mod engine;
mod lazy;
mod loaded;
mod matches;
mod rows;
mod runs;
mod scales;
mod scan;
mod source;
mod standalone;
mod stats;
mod table;
mod thinning;
mod tiles;
mod view;

pub use engine::{ColumnCache, Engine};
pub use matches::{MOST_HELD, Matches};
pub use scales::Fitting;
pub use scan::Filtered;
pub use stats::Binning;
