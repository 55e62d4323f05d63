//! Store format 1, which is only ever converted to the newest.
//!
//! Its points are grouped by minimum zoom into *tiers*, and each tier is cut along the Morton curve
//! into *blocks* of packed rows. Each shape is a row of its own.
//!
//! Its `metadata`, `tiles`, `stipple_density` and gzipped sample are as in format 2, and it has no checksums of
//! its own. A block has up to 1,024 points.
//!
//! | Table | Columns | Content |
//! |---|---|---|
//! | `stipple_blocks` | `block`, `min_zoom`, `first_key`, `last_key` | The directory |
//! | `stipple_places` | `block`, `data` | The count; each key's difference from the one before; then, if the map has weights, a double a point |
//! | `stipple_rows` | `block`, `data` | Gzipped. For each point: its id, and its packed row with its length |
//! | `stipple_ids` | `last_id`, `data` | For each point, by rising id: the id's difference from the one before, and its block |
//! | `stipple_shapes` | `id`, `zoom`, `category`, `data` | One shape |

mod convert;
mod read;

pub use convert::convert;
