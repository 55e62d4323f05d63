//! Where a row is: which columns say so, the ways that they are written, and what system they are in.

mod choose;
mod crs;
mod degrees;
mod doubts;
pub mod geojson;
mod location;
mod locator;
mod names;
mod pair;
mod text;
pub mod wkb;

pub use choose::{Found, Preview};
pub use crs::Crs;
pub use doubts::Doubts;
pub use location::Location;
pub use locator::Locator;
pub use pair::AxisOrder;
