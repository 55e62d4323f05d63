//! What is drawn: the table goes in, features or pixels come out. Nothing here does I/O.
//!
//! A layer needs only a tile's neighbourhood and the few zoom-wide figures in the [`Plan`].

pub mod density;
pub mod hexbins;
mod histogram;
pub mod points;
pub mod shapes;

use std::str::FromStr;

pub use histogram::Histogram;
use serde::{Deserialize, Serialize};

/// Every figure that one part of the map needs to know about the rest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub thinning: points::Plan,
    pub density: Option<density::Plan>,
    pub shapes: shapes::Options,
}

/// What `--layers` can ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Points,
    Hexbins,
    Density,
    Shapes,
}

impl Kind {
    pub const ALL: [Self; 4] = [Self::Points, Self::Hexbins, Self::Density, Self::Shapes];

    pub fn name(self) -> &'static str {
        match self {
            Self::Points => "points",
            Self::Hexbins => "hexbins",
            Self::Density => "density",
            Self::Shapes => "shapes",
        }
    }

    /// The layers that it puts in vector tiles.
    pub fn vector_layers(self) -> &'static [&'static str] {
        match self {
            Self::Points => &[points::LAYER],
            Self::Hexbins => &[hexbins::LAYER, hexbins::BUBBLE_LAYER],
            Self::Density => &[],
            Self::Shapes => &[shapes::LAYER, shapes::LABEL_LAYER, shapes::NAME_LAYER],
        }
    }
}

impl FromStr for Kind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        crate::words::one_of(name, "layers", Self::ALL, Self::name)
    }
}
