//! Colour ramps, from few points to many.

use std::fmt;
use std::str::FromStr;

use colorous::Gradient;

use crate::encode::png::Palette;
use crate::words;

const RAMPS: [(&str, Gradient); 14] = [
    ("inferno", colorous::INFERNO),
    ("magma", colorous::MAGMA),
    ("plasma", colorous::PLASMA),
    ("viridis", colorous::VIRIDIS),
    ("cividis", colorous::CIVIDIS),
    ("turbo", colorous::TURBO),
    ("blues", colorous::BLUES),
    ("greens", colorous::GREENS),
    ("greys", colorous::GREYS),
    ("oranges", colorous::ORANGES),
    ("purples", colorous::PURPLES),
    ("reds", colorous::REDS),
    ("ylorrd", colorous::YELLOW_ORANGE_RED),
    ("ylgnbu", colorous::YELLOW_GREEN_BLUE),
];

const REVERSED: &str = "_r";

/// The first part of a gradient is nearly the basemap's own colour, so ramps start past it.
const START: f64 = 0.12;
/// Density fades in from nothing over this much of its scale.
const FADE: f64 = 0.22;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Ramp {
    index: usize,
    reversed: bool,
}

impl Ramp {
    pub fn names() -> impl Iterator<Item = &'static str> {
        RAMPS.iter().map(|ramp| ramp.0)
    }

    /// The default comes first.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..RAMPS.len()).flat_map(|index| [false, true].map(|reversed| Self { index, reversed }))
    }

    pub fn reversed(self) -> Self {
        Self { reversed: !self.reversed, ..self }
    }

    /// `#rrggbb` at a position from 0 to 1.
    pub fn hex(self, position: f64) -> String {
        let [r, g, b] = self.colour(position);
        format!("#{r:02x}{g:02x}{b:02x}")
    }

    /// The colours of a density tile. Index 0 is clear.
    pub fn palette(self) -> Palette {
        std::array::from_fn(|index| {
            let position = index as f64 / 255.0;
            let [r, g, b] = self.colour(position);
            let faded = (1.0 - position / FADE).max(0.0);
            [r, g, b, (240.0 * (1.0 - faded * faded)).round() as u8]
        })
    }

    fn colour(self, position: f64) -> [u8; 3] {
        let along = START + (1.0 - START) * position;
        RAMPS[self.index]
            .1
            .eval_continuous(if self.reversed { 1.0 - along } else { along })
            .as_array()
    }
}

impl FromStr for Ramp {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.strip_suffix(REVERSED).unwrap_or(text);
        let unknown = || {
            format!("the ramps are {}; add `{REVERSED}` to reverse one", words::list(Self::names()))
        };
        let index =
            Self::names().position(|known| known.eq_ignore_ascii_case(name)).ok_or_else(unknown)?;
        Ok(Self { index, reversed: name != text })
    }
}

impl fmt::Display for Ramp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", RAMPS[self.index].0, if self.reversed { REVERSED } else { "" })
    }
}
