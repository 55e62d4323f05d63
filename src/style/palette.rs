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
    pub text: &'static str,
    /// For the commonest categories, in order. Neighbours in the list differ most.
    pub categories: [&'static str; 10],
    /// For all other categories.
    pub other: &'static str,
}

const LIGHT: Palette = Palette {
    water: "#dfe6ec",
    land: "#fafaf8",
    border: "#c6ccd3",
    text: "#14181f",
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
    text: "#f4f6fa",
    categories: [
        "#52a8ff", "#ff9a3d", "#3fd6a0", "#ff70b8", "#b392ff", "#f2dc4b", "#58e1ee", "#ff6259",
        "#a5db52", "#d9ab8a",
    ],
    other: "#8690a0",
};

/// The `#rrggbb` colour that lies `share` of the way from one to another.
pub fn mix(from: &str, to: &str, share: f64) -> String {
    let channel = |colour: &str, i: usize| {
        colour
            .get(1 + 2 * i..3 + 2 * i)
            .and_then(|hex| u8::from_str_radix(hex, 16).ok())
            .map_or(0.0, f64::from)
    };
    let [r, g, b] = [0, 1, 2]
        .map(|i| (channel(from, i) * (1.0 - share) + channel(to, i) * share).round() as u8);
    format!("#{r:02x}{g:02x}{b:02x}")
}

impl Tone {
    pub const ALL: [Self; 2] = [Self::Light, Self::Dark];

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
        crate::words::one_of(name, "tones", Self::ALL, Self::name)
    }
}
