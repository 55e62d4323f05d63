//! Web Mercator, tile ids, Morton keys and wrapping at 180°.
//!
//! The world is a square of 2³² × 2³² *world units*, with x growing east from 180° W and y growing
//! south from 85.0511° N. One unit is under a centimetre on the ground.

mod address;
mod bounds;
pub mod first_view;
mod frame;
mod key;
mod position;
mod resolution;
mod sphere;
mod tile;

pub use address::Address;
pub use bounds::{Bounds, Rect};
pub use frame::{Frame, Offset};
pub use key::Key;
pub use position::{EQUATOR_METRES, LonLat, MAX_LATITUDE, Position, WORLD, km_per_unit};
pub use resolution::Resolution;
pub use tile::{EXTENT, TILE_PIXELS, TileId, UNITS_PER_PIXEL, Zoom};
