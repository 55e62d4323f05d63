//! The point table inside a store, so that the server never needs the input.
//!
//! Points are grouped by minimum zoom into *tiers*, and each tier is cut along the Morton curve
//! into *blocks*. A view at one zoom reads only the tiers that it shows.

mod block;
mod directory;
mod positions;
mod query;
mod selection;
mod write;

pub use block::decode_ids;
pub use directory::Directory;
pub use query::Point;
pub use selection::{IsAbandoned, Selection, Viewport};
