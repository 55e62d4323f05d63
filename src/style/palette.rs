//! The colours of categories, for light and for dark basemaps.

#![expect(clippy::unreadable_literal, reason = "colours are written as on the web")]

use crate::advice::{Colour, Tone};

/// The usual opacity of circles, hexagons and areas.
pub const OPACITY: f64 = 0.9;

pub struct Palette {
    /// The colours of the commonest categories, in order. Neighbours in the list differ most.
    pub categories: [Colour; 10],
    /// The colour of all other categories.
    pub other: Colour,
}

pub fn of(tone: Tone) -> Palette {
    let (categories, other) = match tone {
        Tone::Dark => (
            [
                0x52a8ff, 0xff9a3d, 0x3fd6a0, 0xff70b8, 0xb392ff, 0xf2dc4b, 0x58e1ee, 0xff6259,
                0xa5db52, 0xd9ab8a,
            ],
            0x8690a0,
        ),
        Tone::Light | Tone::Streets => (
            [
                0x2b6cc4, 0xc24e00, 0x0f7d59, 0xc2338a, 0x7a52c7, 0x8a6b00, 0x0d788c, 0xa81424,
                0x547c10, 0x6e442b,
            ],
            0x6b727c,
        ),
    };
    Palette { categories: categories.map(Colour::hex), other: Colour::hex(other) }
}
