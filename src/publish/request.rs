//! What a caller asks to have published, and what it is told afterwards.

use std::path::Path;

use crate::advice::MapType;
use crate::grid::Zoom;
use crate::style::{Look, Streets};

pub struct Request<'a> {
    pub store: &'a Path,
    pub output: &'a Path,
    pub look: &'a Look,
    /// A filter on the rows, in CQL2.
    pub filter: Option<&'a str>,
    /// The types that the reader can choose among. Empty means the look's alone.
    pub types: &'a [MapType],
    /// The attributes that a click shows, with commas between.
    pub columns: Option<&'a str>,
    pub max_zoom: Option<Zoom>,
    /// The user's streets, with their file.
    pub basemap: Option<(Streets<'a>, &'a Path)>,
    /// The URL at which a folder will be hosted, with no slash at its end.
    pub public_url: Option<&'a str>,
    /// Whether a large map loses zooms and details to stay small, and is not refused.
    pub is_abridged: bool,
    /// Whether to write among or over files that are not an earlier publication.
    pub force: bool,
}

pub struct Published {
    pub files: usize,
    pub bytes: u64,
    /// Each type, with its top zoom.
    pub types: Vec<(MapType, Zoom)>,
    /// How many rows the map is of.
    pub points: u64,
    /// The attributes of single points that tiles hold, since marks or labels show them.
    pub drawn: Vec<String>,
    /// The attributes that a click on a point shows.
    pub details: Vec<String>,
    /// The attributes that were left out to keep one file small.
    pub too_large: Vec<String>,
    /// The attributes that were asked for, but that no type of the page can show.
    pub unused: Vec<String>,
    pub area_columns: Vec<String>,
    /// Whether hexagons or areas count their points by category.
    pub has_category_counts: bool,
    /// The top zoom of the user's streets.
    pub streets: Option<Zoom>,
    /// Whether the page opens too close for the plain basemap's outlines, and has no streets.
    pub lacks_context: bool,
    pub warnings: Vec<String>,
}
