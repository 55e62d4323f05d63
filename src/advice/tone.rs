//! The tones of a basemap.

#![expect(clippy::unreadable_literal, reason = "colours are written as on the web")]

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Colour;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Tone {
    Light,
    #[default]
    Dark,
    Streets,
}

pub struct BasemapColours {
    pub water: Colour,
    pub land: Colour,
    pub border: Colour,
    pub text: Colour,
}

impl Tone {
    pub const ALL: [Self; 3] = [Self::Light, Self::Dark, Self::Streets];

    pub fn name(self) -> &'static str {
        match self {
            Self::Light => "light",
            Self::Dark => "dark",
            Self::Streets => "streets",
        }
    }

    pub fn ground(self) -> BasemapColours {
        let [water, land, border, text] = match self {
            Self::Light => [0xdfe6ec, 0xfafaf8, 0xc6ccd3, 0x14181f],
            Self::Dark => [0x0b0f16, 0x181d27, 0x323a49, 0xf4f6fa],
            Self::Streets => [0xd3e8f4, 0xfaf6ec, 0xcfc4ae, 0x211c14],
        }
        .map(Colour::hex);
        BasemapColours { water, land, border, text }
    }
}

impl FromStr for Tone {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        crate::words::one_of(name, "tones", Self::ALL, Self::name)
    }
}
