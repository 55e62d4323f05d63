//! What is drawn: the table goes in, features or pixels come out. Nothing here does I/O.
//!
//! A layer needs only a tile's neighbourhood and the few zoom-wide figures in the [`Plan`].

pub mod density;
pub mod hexbins;
mod histogram;
pub mod points;

use std::str::FromStr;

pub use histogram::Histogram;
use serde::{Deserialize, Serialize};

/// Every figure that one part of the map needs to know about the rest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub thinning: points::Plan,
    pub density: Option<density::Plan>,
}

/// What `--layers` can ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Points,
    Hexbins,
    Density,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Points, Self::Hexbins, Self::Density];

    pub fn name(self) -> &'static str {
        match self {
            Self::Points => "points",
            Self::Hexbins => "hexbins",
            Self::Density => "density",
        }
    }

    /// The layers that it puts in vector tiles.
    pub fn vector_layers(self) -> &'static [&'static str] {
        match self {
            Self::Points => &[points::LAYER],
            Self::Hexbins => &[hexbins::LAYER, hexbins::BUBBLE_LAYER],
            Self::Density => &[],
        }
    }
}

impl FromStr for Kind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        crate::words::one_of(name, "layers", Self::ALL, Self::name)
    }
}
