//! The request for a raster tile, and the pixels that a layer returns.

use std::str::FromStr;

use super::reduction::Driver;
use super::source::Gatherer;
use crate::encode::gzip::Deflater;
use crate::encode::png;
use crate::grid::{Resolution, TileId};

#[derive(Clone, Copy)]
pub struct RasterRequest<'a> {
    pub tile: TileId,
    pub style: &'a RasterStyle,
    pub points: &'a dyn Gatherer,
    /// Present if the points are only some of the map's, so that its stored scales do not suit them.
    pub subset: Option<Subset<'a>>,
}

/// Some of a map's rows.
#[derive(Clone, Copy)]
pub struct Subset<'a> {
    pub rows: &'a dyn Driver,
    /// The rows that scales are fitted to. Usually these are the same as `rows`.
    pub fitted_to: &'a dyn Driver,
}

/// Options for drawing a raster tile. Each layer uses those that apply to it.
#[derive(Clone, Debug)]
pub struct RasterStyle {
    pub resolution: Resolution,
    pub smoothing: Smoothing,
    pub colours: Colours,
    /// A multiple of the dots' usual size.
    pub mark_size: f64,
}

impl Default for RasterStyle {
    fn default() -> Self {
        Self {
            resolution: Resolution::default(),
            smoothing: Smoothing::default(),
            colours: Colours::Ramp(vec![[0; 3]]),
            mark_size: 1.0,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Colours {
    /// A pixel takes its commonest colour, and the fullest pixels move from that towards `hot`.
    Categories {
        /// A colour for each category code. Codes past the end get the first colour.
        by_code: Vec<[u8; 3]>,
        hot: [u8; 3],
    },
    /// A colour for missing values, and then for each class in order. A pixel takes its median class.
    Classes(Vec<[u8; 3]>),
    /// Colours by point count, from the least count to the greatest.
    Ramp(Vec<[u8; 3]>),
}

/// A tile's pixels, row by row.
pub enum Pixels {
    /// Indices into a palette of 256 colours, of which the first is transparent.
    Indexed(Vec<u8>),
    Rgba(Vec<[u8; 4]>),
}

impl Pixels {
    /// Encodes the pixels as a PNG. `palette` is called only for indexed pixels.
    pub fn to_png(&self, palette: &dyn Fn() -> png::Palette, deflater: &mut Deflater) -> Vec<u8> {
        match self {
            Self::Indexed(indices) => png::encode(indices, &palette(), deflater),
            Self::Rgba(colours) => png::encode_colours(colours, deflater),
        }
    }
}

/// A client's request to halve, keep or double the map's density bandwidth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Smoothing {
    Finer,
    #[default]
    Usual,
    Coarser,
}

impl Smoothing {
    pub const ALL: [Self; 3] = [Self::Finer, Self::Usual, Self::Coarser];

    pub fn name(self) -> &'static str {
        match self {
            Self::Finer => "finer",
            Self::Usual => "usual",
            Self::Coarser => "coarser",
        }
    }
}

impl FromStr for Smoothing {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        crate::words::one_of(name, "bandwidths", Self::ALL, Self::name)
    }
}
