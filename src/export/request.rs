//! What a caller asks to have exported.

use std::path::PathBuf;

use crate::advice::Tone;
use crate::fonts::Fonts;
use crate::grid::{Resolution, Zoom};
use crate::style::Ramp;

pub struct Request {
    pub store: PathBuf,
    pub output: PathBuf,
    /// `density`, `dots`, or the names of vector layers. Empty means all the vector layers.
    pub layers: Vec<String>,
    /// With `None`, density tiles use the default ramp, and styles use the advised one.
    pub ramp: Option<Ramp>,
    /// The tone of the basemap that dots and styles are to suit.
    pub tone: Option<Tone>,
    /// The resolution of raster tiles.
    pub resolution: Resolution,
    /// A filter on the rows, in CQL2.
    pub filter: Option<String>,
    pub max_zoom: Option<Zoom>,
    /// The URL at which an exported folder will be hosted.
    pub public_url: String,
    /// The fonts that an exported folder's glyphs are made from.
    pub fonts: Fonts,
    /// Whether to replace an existing file even if it is not an earlier export of the same kind.
    pub force: bool,
}
