//! How many pixels a raster tile has.

use super::tile::TILE_PIXELS;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Resolution {
    #[default]
    Single,
    /// For high-density screens, with two device pixels to each CSS pixel.
    Double,
}

impl Resolution {
    /// The base-2 logarithm of the scale factor: 0 for `Single`, 1 for `Double`.
    pub fn halvings(self) -> u32 {
        self as u32
    }

    /// The pixels along one side of a tile.
    pub fn side(self) -> usize {
        (TILE_PIXELS << self.halvings()) as usize
    }

    /// What follows a tile's row in its URL.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Single => "",
            Self::Double => "@2x",
        }
    }
}

impl std::str::FromStr for Resolution {
    type Err = &'static str;

    fn from_str(scale: &str) -> Result<Self, Self::Err> {
        match scale {
            "1" => Ok(Self::Single),
            "2" => Ok(Self::Double),
            _ => Err("it is 1 or 2"),
        }
    }
}
