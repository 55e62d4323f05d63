//! The URLs that styles and TileJSON refer to.

use super::look::Look;
use super::raster::Raster;
use crate::grid::Resolution;
use crate::layers::hexbins::{self, Width};

/// Base URLs, absolute and with no trailing slash.
pub struct Links {
    /// The base URL of the fonts and the country outlines.
    pub root: String,
    /// The base URL of the map's tiles.
    pub map: String,
    /// Whether the tiles are plain files, so that a URL cannot choose their layers or ramp.
    pub is_static: bool,
}

impl Links {
    /// The links to the tiles of a look, which has the keys that [`super::Options::of_tiles`] gives.
    pub fn with_look(&self, look: &Look) -> Self {
        let suffix = if self.is_static { String::new() } else { look.to_suffix() };
        Self { root: self.root.clone(), map: self.map.clone() + &suffix, is_static: self.is_static }
    }

    pub fn tiles(&self, choice: Option<&str>, extension: &str) -> String {
        let choice =
            choice.filter(|_| !self.is_static).map_or(String::new(), |choice| format!("/{choice}"));
        format!("{}{choice}/{{z}}/{{x}}/{{y}}.{extension}", self.map)
    }

    /// The URL template of some vector layers. Any `hexagon` width is added to the hexagon and bubble layers.
    pub fn vector(&self, layers: &[&str], hexagon: Option<Width>) -> String {
        let named = |&name: &&str| match hexagon {
            Some(width) if [hexbins::NAME, hexbins::BUBBLE_LAYER].contains(&name) => {
                format!("{name}:{width}")
            }
            _ => name.to_owned(),
        };
        self.tiles(Some(&layers.iter().map(named).collect::<Vec<_>>().join(",")), "mvt")
    }

    pub fn raster(&self, raster: Option<Raster>, resolution: Resolution) -> String {
        let template = self.tiles(raster.map(|raster| raster.to_string()).as_deref(), "png");
        template.replace("{y}.png", &format!("{{y}}{}.png", resolution.suffix()))
    }

    pub fn glyphs(&self) -> String {
        format!("{}/fonts/{{fontstack}}/{{range}}.pbf", self.root)
    }
}
