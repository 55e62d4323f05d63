//! The widths that hexagons come in.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A hexagon's width in pixels. Widths are powers of two, so halving one gives the next zoom's lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub struct Width(u8);

const CHOICES: &str = "a hexagon is 8, 16, 32 or 64 pixels wide";

impl Width {
    pub const ALL: [Self; 4] = [Self(8), Self(16), Self(32), Self(64)];

    /// How many times the narrowest width, 8 px, is doubled to give this one.
    pub fn doublings(self) -> u32 {
        self.0.ilog2() - 3
    }

    pub fn pixels(self) -> i32 {
        self.0.into()
    }
}

impl Default for Width {
    fn default() -> Self {
        Self(32)
    }
}

impl From<Width> for u32 {
    fn from(width: Width) -> Self {
        width.0.into()
    }
}

impl TryFrom<u32> for Width {
    type Error = &'static str;

    fn try_from(pixels: u32) -> Result<Self, Self::Error> {
        Self::ALL.into_iter().find(|width| u32::from(width.0) == pixels).ok_or(CHOICES)
    }
}

impl FromStr for Width {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse::<u32>().map_err(|_| CHOICES)?.try_into()
    }
}

impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
