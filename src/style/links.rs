//! The URLs that documents give.

use super::Ramp;

/// Absolute, with no closing slash.
pub struct Links {
    /// Where the fonts and the outlines are.
    pub root: String,
    /// Where the tiles are.
    pub map: String,
    /// Whether the tiles are plain files, so that a URL cannot choose their layers or ramp.
    pub is_static: bool,
}

impl Links {
    pub fn tiles(&self, choice: Option<&str>, extension: &str) -> String {
        let choice =
            choice.filter(|_| !self.is_static).map_or(String::new(), |choice| format!("/{choice}"));
        format!("{}{choice}/{{z}}/{{x}}/{{y}}.{extension}", self.map)
    }

    pub fn density(&self, ramp: Option<Ramp>) -> String {
        self.tiles(ramp.map(|ramp| ramp.to_string()).as_deref(), "png")
    }

    pub fn glyphs(&self) -> String {
        format!("{}/fonts/{{fontstack}}/{{range}}.pbf", self.root)
    }
}
