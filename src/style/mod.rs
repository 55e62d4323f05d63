//! How a map looks. A [`Look`] is checked into [`Options`], and resolved for some rows into a [`Resolved`] map,
//! which is then translated for each client. Here too are the documents that describe a map's tiles.

pub mod basemap;
mod by;
mod choices;
pub mod foreign;
mod layer;
mod links;
mod look;
mod maplibre;
mod needs;
mod options;
mod painted;
pub mod palette;
pub mod qgis;
mod ramp;
mod raster;
mod reasons;
mod resolve;
pub mod tilejson;
pub mod wmts;

pub use basemap::{Builtin, Streets};
pub use by::By;
pub use choices::Choices;
pub use layer::SOURCE;
pub use links::Links;
pub use look::{KEY_NAMES, KEYS, Look, NamedColours, Refusal};
pub use maplibre::{OUTLINE_SOURCE, style};
pub use needs::Needs;
pub use options::{Client, Options};
pub use ramp::Ramp;
pub use raster::Raster;
pub use resolve::{Key, Legend, Resolved, titles};
