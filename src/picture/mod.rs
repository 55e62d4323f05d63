//! Draws finished maps as image files, without a browser.
//!
//! The map's own MapLibre style is read for its colours and sizes, so a picture cannot drift from
//! the explorer. What it draws goes into one [`scene`], which is written as SVG, PDF or pixels.

mod camera;
mod compose;
mod expression;
mod features;
mod formats;
mod furniture;
mod labels;
mod layers;
mod mosaic;
mod render;
mod request;
mod room;
mod scene;
mod typographic;
mod world;

pub use camera::Camera;
pub use compose::{Subject, draw, preview};
pub use render::{manifest_of_matches, render};
pub use request::{Error, Format, Limits, Request, Size};
