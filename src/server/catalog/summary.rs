//! What is known of a map while its file is closed: enough to list it, and to find its cached tiles.

use serde_json::{Value, json};

use super::Content;
use crate::grid::Bounds;
use crate::layers::hexbins::Width;
use crate::layers::{density, dots};
use crate::store::{About, TileFormat};
use crate::style::{Choices, Streets};
use crate::table::Column;

pub struct Summary {
    pub about: About,
    /// The format of the tiles that a URL with no extension gives.
    pub format: TileFormat,
    /// The minimum and maximum zoom.
    pub zooms: (u8, u8),
    /// `None` for a tileset that Stipple did not build.
    pub store: Option<StoreSummary>,
    /// Whether it can be drawn as a street map under another's marks.
    pub is_streets: bool,
    /// Catalog fields as JSON text, which takes a fraction of the memory of a parsed `Value`.
    details: Box<str>,
}

pub struct StoreSummary {
    pub vector_layers: Vec<&'static str>,
    pub columns: usize,
    pub has_density: bool,
    pub has_dots: bool,
    /// The width of the stored hexagons.
    pub hexagon: Width,
    pub bounds: Bounds,
    pub area_bounds: Option<Bounds>,
    /// The earliest and the latest instant on the map's timeline.
    pub time_range: Option<[f64; 2]>,
}

impl Summary {
    pub fn of(content: &Content) -> Self {
        match content {
            Content::Store(store) => {
                let manifest = &store.manifest;
                let details = json!({
                    "points": manifest.points,
                    "bounds": manifest.bounds,
                    "layers": manifest.layers,
                    "types": Choices::of(manifest).types(),
                    "columns": Column::types(&manifest.columns),
                    "times": Column::with_times(&manifest.columns),
                    "roles": manifest.roles,
                });
                let vector_layers: Vec<_> = manifest.vector_layer_names().collect();
                let format =
                    if vector_layers.is_empty() { TileFormat::Png } else { TileFormat::Vector };
                Self {
                    about: store.about.clone(),
                    format,
                    zooms: (manifest.min_zoom.get(), manifest.max_zoom.get()),
                    store: Some(StoreSummary {
                        vector_layers,
                        columns: manifest.columns.len(),
                        has_density: manifest.has(density::NAME),
                        has_dots: manifest.has(dots::NAME),
                        hexagon: manifest.hexagon(),
                        // Points lie anywhere in their world units, and are served from the middle.
                        bounds: manifest.bounds.padded(1e-6),
                        area_bounds: manifest.areas().map(|plan| plan.bounds.padded(1e-6)),
                        time_range: manifest.time_column().and_then(|own| Some(own.times?.range)),
                    }),
                    is_streets: false,
                    details: details.to_string().into(),
                }
            }
            Content::Foreign(tileset) => {
                let described = &tileset.description;
                let details = json!({
                    "points": null,
                    "bounds": described.bounds,
                    "layers": described.vector_layers.iter().map(|layer| layer["id"].clone()).collect::<Value>(),
                    "types": [],
                    "columns": {},
                    "times": [],
                    "roles": {},
                });
                Self {
                    about: described.about.clone(),
                    format: described.format,
                    zooms: described.zooms,
                    store: None,
                    is_streets: Streets::of(tileset).is_ok(),
                    details: details.to_string().into(),
                }
            }
        }
    }

    /// The fields of the catalog's entry that describe the content.
    pub fn details(&self) -> serde_json::Map<String, Value> {
        serde_json::from_str(&self.details).unwrap_or_default()
    }
}
