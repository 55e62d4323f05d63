//! What a caller asks to have exported.

use std::path::PathBuf;

use crate::fonts::Fonts;
use crate::grid::{Resolution, Zoom};
use crate::style::Look;

pub struct Request {
    pub store: PathBuf,
    pub output: PathBuf,
    /// `density`, `dots`, or the names of vector layers. Empty means all the vector layers.
    pub layers: Vec<String>,
    /// The look of raster tiles and of styles, and the measure that vector tiles carry.
    pub look: Look,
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
