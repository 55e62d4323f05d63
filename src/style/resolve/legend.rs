//! What a style's colours and sizes mean. It travels in the style's metadata, so that a page can
//! draw a legend without knowing how the style was made.

use serde::Serialize;

use crate::advice::Colour;
use crate::grid::Zoom;

#[derive(Clone, Serialize)]
pub struct Legend {
    pub title: String,
    /// The legend's keys. Each applies from its zoom until the next key's.
    pub zooms: Vec<Key>,
    /// A second legend for the marks' sizes, if they show something other than the colours do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sizes: Option<Box<Legend>>,
}

impl Legend {
    pub fn by_zoom(title: impl Into<String>, zooms: Vec<Key>) -> Self {
        Self { title: title.into(), zooms, sizes: None }
    }

    /// A legend with one list of colours, which holds at every zoom.
    pub fn list<'a>(title: &str, colours: impl Iterator<Item = (&'a str, Colour)>) -> Self {
        let entries = colours.map(|(label, colour)| Entry::new(label, colour)).collect();
        Self::by_zoom(title, vec![Key::list(Zoom::MIN, entries)])
    }

    /// The key that applies at a zoom.
    pub fn at(&self, zoom: Zoom) -> Option<&Key> {
        self.zooms.iter().rfind(|key| key.zoom <= zoom).or(self.zooms.first())
    }
}

#[derive(Clone, Serialize)]
pub struct Key {
    pub zoom: Zoom,
    /// Whether the entries are stops along one continuous scale.
    pub continuous: bool,
    pub entries: Vec<Entry>,
    /// What the colours alone do not say, such as why some marks are faded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

impl Key {
    pub fn list(zoom: Zoom, entries: Vec<Entry>) -> Self {
        Self { zoom, continuous: false, entries, note: None }
    }
}

#[derive(Clone, Serialize)]
pub struct Entry {
    pub label: String,
    pub colour: String,
    /// The mark's radius in pixels, if its size carries meaning.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    /// The least value of a class, or the value of a stop, unscaled. The lowest class has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<f64>,
}

impl Entry {
    pub fn new(label: impl Into<String>, colour: impl Into<String>) -> Self {
        Self { label: label.into(), colour: colour.into(), radius: None, from: None }
    }
}

/// A colour with its opacity, as `#rrggbbaa`.
pub fn translucent(rgba: [u8; 4]) -> String {
    format!("#{:08x}", u32::from_be_bytes(rgba))
}
