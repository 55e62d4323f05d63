//! The one way that a map is read: as a [`View`] of a store's rows, which are all of them or those that match
//! a filter.
//!
//! Each chunk of the table has a mask of the view's rows, and the layers draw from a source that gives only
//! those. A whole store's stored tiles, scales, minimum zooms and shapes are a cache in front of that.
//! Under a filter each is worked out when it is first needed, and kept with the [`Matches`].

mod allowance;
mod areas;
mod bins;
mod cache;
mod classifier;
mod engine;
mod evaluation;
mod expansion;
mod lazy;
mod listing;
mod loaded;
mod masks;
mod matches;
mod measures;
mod min_zooms;
mod owned;
mod queries;
mod rows;
mod runs;
mod sample;
mod scales;
mod shapes;
mod source;
mod standalone;
mod stats;
mod surface;
mod table;
mod thinning;
mod tiles;
mod values;
mod verify;

pub use classifier::Classifier;
pub use engine::{ColumnCache, Engine};
pub use evaluation::Evaluation;
pub use listing::{ListRequest, ListedRow, Listing, MOST_SORTED, Order, SortKey};
pub use masks::{Filtered, IsAbandoned, View};
pub use matches::{MOST_HELD, Matches};
pub use measures::Measured;
pub use owned::OwnedView;
pub use queries::Viewport;
pub use scales::Fitting;
pub use stats::Binning;
pub use tiles::{TileReader, along_the_curve};
pub use values::{Commonest, ValueSummary};
pub use verify::verify;
