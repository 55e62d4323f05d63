//! The ways that a map can be drawn.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::layers::{areas, density, dots, hexbins, points, shapes};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MapType {
    Scatter,
    Bubble,
    Hexbin,
    Heatmap,
    Shapes,
    Dots,
    Areas,
}

impl MapType {
    /// Whether each mark is one point, and not a summary of several.
    pub(crate) fn shows_points(self) -> bool {
        matches!(self, Self::Scatter | Self::Dots)
    }

    pub const ALL: [Self; 7] = [
        Self::Scatter,
        Self::Bubble,
        Self::Hexbin,
        Self::Heatmap,
        Self::Shapes,
        Self::Dots,
        Self::Areas,
    ];
    /// The types that the model knows, in the order of its outputs.
    pub const RANKED: [Self; 4] = [Self::Scatter, Self::Bubble, Self::Hexbin, Self::Heatmap];

    pub fn name(self) -> &'static str {
        match self {
            Self::Scatter => "scatter",
            Self::Bubble => "bubble",
            Self::Hexbin => "hexbin",
            Self::Heatmap => "heatmap",
            Self::Shapes => "shapes",
            Self::Dots => "dots",
            Self::Areas => "areas",
        }
    }

    /// The tile layer that this map type is drawn from.
    pub fn needs(self) -> &'static str {
        match self {
            Self::Scatter => points::NAME,
            Self::Bubble | Self::Hexbin => hexbins::NAME,
            Self::Heatmap => density::NAME,
            Self::Shapes => shapes::NAME,
            Self::Dots => dots::NAME,
            Self::Areas => areas::NAME,
        }
    }

    /// The name to give in `--layers` to build this map type.
    pub fn is_built_with(self) -> &'static str {
        if self == Self::Dots { points::NAME } else { self.needs() }
    }

    /// The vector layer that this map type cannot do without. `None` for a raster type.
    pub fn main_layer(self) -> Option<&'static str> {
        match self {
            Self::Bubble => Some(hexbins::BUBBLE_LAYER),
            Self::Heatmap | Self::Dots => None,
            Self::Scatter | Self::Hexbin | Self::Shapes | Self::Areas => Some(self.needs()),
        }
    }
}

impl FromStr for MapType {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        crate::words::one_of(name, "types", Self::ALL, Self::name)
    }
}
