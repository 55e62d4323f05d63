//! How a map looks: colour ramps, MapLibre styles and their legends.

mod basemap;
mod legend;
mod maplibre;
mod marks;
mod palette;
mod ramp;
mod shapes;

use std::str::FromStr;

pub use maplibre::{Links, Options, style};
pub use palette::Tone;
pub use ramp::Ramp;

use crate::layers::Kind;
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
    const ALL: [Self; 5] = [Self::Scatter, Self::Bubble, Self::Hexbin, Self::Heatmap, Self::Shapes];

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
