//! The ways that a position is written, and the systems that it can be in.

mod arc;
mod codes;
mod collector;
mod crs;
mod curved_wkt;
mod degrees;
pub mod geojson;
mod location;
mod locator;
pub mod pair;
mod plausibility;
pub mod text;
pub mod wkb;

pub use codes::CellCode;
pub use collector::Collector;
pub use crs::Crs;
pub use degrees::{Axis, compass_point};
pub use location::{Location, polygon_of};
pub use locator::{AxisColumns, Locator};
pub use pair::AxisOrder;
pub use plausibility::{PAST_180, Plausibility};
