//! How a map looks: colour ramps, styles for MapLibre and QGIS, and the documents that describe its tiles.

mod basemap;
pub mod foreign;
mod legend;
mod links;
mod maplibre;
mod marks;
mod palette;
pub mod qgis;
mod ramp;
mod shapes;
pub mod tilejson;
pub mod wmts;

use std::str::FromStr;

pub use basemap::OUTLINES;
pub use links::Links;
pub use maplibre::{Options, style};
pub use palette::Tone;
pub use ramp::Ramp;

use crate::layers::{self, Kind};
use crate::store::Manifest;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MapType {
    Scatter,
    Bubble,
    Hexbin,
    Heatmap,
    Shapes,
}

impl MapType {
    pub const ALL: [Self; 5] =
        [Self::Scatter, Self::Bubble, Self::Hexbin, Self::Heatmap, Self::Shapes];

    pub fn name(self) -> &'static str {
        match self {
            Self::Scatter => "scatter",
            Self::Bubble => "bubble",
            Self::Hexbin => "hexbin",
            Self::Heatmap => "heatmap",
            Self::Shapes => "shapes",
        }
    }

    /// The layer that it is drawn from.
    pub fn needs(self) -> Kind {
        match self {
            Self::Scatter => Kind::Points,
            Self::Bubble | Self::Hexbin => Kind::Hexbins,
            Self::Heatmap => Kind::Density,
            Self::Shapes => Kind::Shapes,
        }
    }

    /// The vector layer that it cannot do without.
    pub fn main_layer(self) -> Option<&'static str> {
        match self {
            Self::Bubble => Some(layers::hexbins::BUBBLE_LAYER),
            other => other.needs().vector_layers().first().copied(),
        }
    }

    /// The types that a store has the layers for.
    pub fn available(manifest: &Manifest) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|kind| manifest.has(kind.needs()))
    }
}

impl FromStr for MapType {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        crate::words::one_of(name, "types", Self::ALL, Self::name)
    }
}
