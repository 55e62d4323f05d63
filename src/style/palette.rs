//! The colours of the basemap and of categories, on light and on dark.

use std::str::FromStr;

use super::Ramp;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tone {
    Light,
    #[default]
    Dark,
}

pub struct Palette {
    pub water: &'static str,
    pub land: &'static str,
    pub border: &'static str,
    /// For the commonest categories, in order. Neighbours in the list differ most.
    pub categories: [&'static str; 10],
    /// For all other categories.
    pub other: &'static str,
}

const LIGHT: Palette = Palette {
    water: "#dfe6ec",
    land: "#fafaf8",
    border: "#c6ccd3",
    categories: [
        "#2b6cc4", "#d9600f", "#128a63", "#c2338a", "#7a52c7", "#9c7a00", "#0f8499", "#cf2f36",
        "#5e8a12", "#8c5a3c",
    ],
    other: "#7d848e",
};

const DARK: Palette = Palette {
    water: "#0b0f16",
    land: "#181d27",
    border: "#323a49",
    categories: [
        "#52a8ff", "#ff9a3d", "#3fd6a0", "#ff70b8", "#b392ff", "#f2dc4b", "#58e1ee", "#ff6259",
        "#a5db52", "#d9ab8a",
    ],
    other: "#8690a0",
};

impl Tone {
    pub fn name(self) -> &'static str {
        match self {
            Self::Light => "light",
            Self::Dark => "dark",
        }
    }

    pub(super) fn palette(self) -> &'static Palette {
        match self {
            Self::Light => &LIGHT,
            Self::Dark => &DARK,
        }
    }

    /// A ramp whose high end stands out from this tone.
    pub fn ramp(self) -> Ramp {
        match self {
            Self::Light => Ramp::default().reversed(),
            Self::Dark => Ramp::default(),
        }
    }
}

impl FromStr for Tone {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        crate::words::one_of(name, "tones", [Self::Light, Self::Dark], Self::name)
    }
}
