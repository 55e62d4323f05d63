//! Colours in sRGB, and in CIELAB's lightness, chroma and hue.

use std::fmt;
use std::str::FromStr;

use palette::color_difference::DeltaE;
use palette::convert::FromColorUnclamped;
use palette::white_point::{D65, WhitePoint};
use palette::{IsWithinBounds, Lab, LinSrgb, Srgb, Xyz};
use serde::{Deserialize, Serialize};

/// An sRGB colour, written as `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Colour(pub [u8; 3]);

#[derive(Clone, Copy, Debug)]
pub struct Lch {
    /// From 0 to 100.
    pub lightness: f64,
    pub chroma: f64,
    /// In degrees.
    pub hue: f64,
}

/// Matrices from linear sRGB to XYZ relative to the D65 white, and back. `palette`'s own have more
/// digits, which would change about 1% of a ramp's colours, and so the tiles that caches hold.
const TO_XYZ: [[f64; 3]; 3] = [
    [0.433_95, 0.376_21, 0.189_84],
    [0.212_67, 0.715_16, 0.072_17],
    [0.017_76, 0.109_47, 0.872_77],
];
const FROM_XYZ: [[f64; 3]; 3] = [
    [3.079_93, -1.537_15, -0.542_78],
    [-0.921_23, 1.875_99, 0.045_24],
    [0.052_89, -0.204_04, 1.151_15],
];

fn white() -> Xyz<D65, f64> {
    D65::get_xyz().with_white_point()
}

fn transform(matrix: &[[f64; 3]; 3], vector: [f64; 3]) -> [f64; 3] {
    matrix.map(|row| row.iter().zip(vector).map(|(a, b)| a * b).sum())
}

impl Colour {
    pub const fn hex(rgb: u32) -> Self {
        let [_, r, g, b] = rgb.to_be_bytes();
        Self([r, g, b])
    }

    pub fn linear(self) -> [f64; 3] {
        Srgb::<u8>::from(self.0).into_format::<f64>().into_linear::<f64>().into()
    }

    /// The colour that lies `share` of the way to another, as a browser blends them.
    pub fn mix(self, other: Self, share: f64) -> Self {
        Self([0, 1, 2].map(|i| {
            (f64::from(self.0[i]) * (1.0 - share) + f64::from(other.0[i]) * share).round() as u8
        }))
    }

    /// The WCAG contrast ratio of two colours, from 1 to 21.
    pub fn contrast(self, other: Self) -> f64 {
        let [a, b] = [self, other].map(|colour| colour.xyz().y + 0.05);
        a.max(b) / a.min(b)
    }

    fn xyz(self) -> Xyz<D65, f64> {
        Xyz::from(transform(&TO_XYZ, self.linear())) * white()
    }

    fn lab(self) -> Lab<D65, f64> {
        Lab::from_color_unclamped(self.xyz())
    }

    pub fn lch(self) -> Lch {
        let lch = palette::Lch::from_color_unclamped(self.lab());
        Lch { lightness: lch.l, chroma: lch.chroma, hue: lch.hue.into_positive_degrees() }
    }

    /// The perceptual distance between two colours: CIE76 ΔE.
    pub fn difference(self, other: Self) -> f64 {
        self.lab().delta_e(other.lab())
    }
}

impl Lch {
    /// The colour with this lightness and hue, and as much of the chroma as sRGB can show.
    pub fn colour(self) -> Colour {
        let linear = |chroma: f64| {
            let lch = palette::Lch::<D65, f64>::new(self.lightness, chroma, self.hue);
            LinSrgb::from(transform(&FROM_XYZ, (Xyz::from_color_unclamped(lch) / white()).into()))
        };
        let (mut shown, mut step) = (0.0, self.chroma);
        for _ in 0..10 {
            let tried = (shown + step).min(self.chroma);
            if linear(tried).is_within_bounds() {
                shown = tried;
            }
            step /= 2.0;
        }
        Colour(Srgb::<f64>::from_linear(linear(shown)).into_format::<u8>().into())
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [r, g, b] = self.0;
        write!(f, "#{r:02x}{g:02x}{b:02x}")
    }
}

impl FromStr for Colour {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let digits = text.strip_prefix('#').unwrap_or(text);
        match u32::from_str_radix(digits, 16) {
            Ok(rgb) if digits.len() == 6 && !digits.starts_with('+') => Ok(Self::hex(rgb)),
            _ => Err("give a colour such as #ff8800"),
        }
    }
}

impl From<Colour> for String {
    fn from(colour: Colour) -> Self {
        colour.to_string()
    }
}

impl TryFrom<String> for Colour {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}
