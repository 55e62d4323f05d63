//! Draws finished maps as image files, without a browser.
//!
//! The map's own MapLibre style is read for its colours and sizes, so a picture cannot drift from
//! the explorer. What it draws goes into one [`scene`], which is written as SVG, PDF or pixels.

mod basemap;
mod camera;
mod compose;
mod expression;
mod features;
mod formats;
mod frame;
mod furniture;
mod labels;
mod layers;
mod mosaic;
mod request;
mod room;
mod scene;
mod streets;
mod subject;
mod typographic;
mod world;

pub use compose::{draw, preview};
pub use request::{Error, Format, Limits, Request, Size};
pub use subject::Subject;
