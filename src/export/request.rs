//! What a caller asks to have exported.

use std::path::PathBuf;

use crate::advice::Tone;
use crate::fonts::Fonts;
use crate::grid::{Resolution, Zoom};
use crate::style::Ramp;

pub struct Request {
    pub store: PathBuf,
    pub output: PathBuf,
    /// `density`, `dots`, or vector layers. With none, all the vector layers.
    pub layers: Vec<String>,
    /// With none, the density has the default ramp, and styles the advised one.
    pub ramp: Option<Ramp>,
    /// The tone of the basemap that dots and styles are to suit.
    pub tone: Option<Tone>,
    /// The resolution of raster tiles.
    pub resolution: Resolution,
    /// In CQL2.
    pub filter: Option<String>,
    pub max_zoom: Option<Zoom>,
    /// Where a folder will be hosted.
    pub public_url: String,
    /// For a folder's glyphs.
    pub fonts: Fonts,
    /// Whether a file may be replaced that is not an earlier export of the same kind.
    pub force: bool,
}
