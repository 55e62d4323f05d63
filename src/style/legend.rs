//! What a style's colours and sizes mean. It travels in the style's metadata, so that a page can
//! draw a legend without knowing how the style was made.

use serde::{Deserialize, Serialize};

use crate::grid::Zoom;

#[derive(Serialize, Deserialize)]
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

    /// A legend with one list of entries for every zoom from `first`.
    pub fn list(title: impl Into<String>, first: Zoom, entries: Vec<Entry>) -> Self {
        Self::by_zoom(title, vec![Key { zoom: first, continuous: false, entries }])
    }
}

#[derive(Serialize, Deserialize)]
pub struct Key {
    pub zoom: Zoom,
    /// Whether the entries are stops along one continuous scale.
    pub continuous: bool,
    pub entries: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub label: String,
    pub colour: String,
    /// The mark's radius in pixels, if its size carries meaning.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
}

impl Entry {
    pub fn new(label: impl Into<String>, colour: impl Into<String>) -> Self {
        Self { label: label.into(), colour: colour.into(), radius: None }
    }
}
