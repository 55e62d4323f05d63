//! Colours in sRGB, and in CIELAB's lightness, chroma and hue.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Written `#rrggbb`.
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

/// From linear sRGB to XYZ as shares of the D65 white, and back.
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
/// Where CIELAB's cube root gives way to a line.
const KNEE: f64 = 6.0 / 29.0;

fn transform(matrix: &[[f64; 3]; 3], vector: [f64; 3]) -> [f64; 3] {
    matrix.map(|row| row.iter().zip(vector).map(|(a, b)| a * b).sum())
}

impl Colour {
    pub const fn hex(rgb: u32) -> Self {
        let [_, r, g, b] = rgb.to_be_bytes();
        Self([r, g, b])
    }

    pub fn linear(self) -> [f64; 3] {
        self.0
            .map(|byte| f64::from(byte) / 255.0)
            .map(|v| if v <= 0.04045 { v / 12.92 } else { ((v + 0.055) / 1.055).powf(2.4) })
    }

    fn from_linear(linear: [f64; 3]) -> Self {
        let encoded = linear
            .map(|v| if v <= 0.003_130_8 { v * 12.92 } else { 1.055 * v.powf(1.0 / 2.4) - 0.055 });
        Self(encoded.map(|v| (v * 255.0).round() as u8))
    }

    /// The colour that lies `share` of the way to another, as a browser blends them.
    pub fn mix(self, other: Self, share: f64) -> Self {
        Self([0, 1, 2].map(|i| {
            (f64::from(self.0[i]) * (1.0 - share) + f64::from(other.0[i]) * share).round() as u8
        }))
    }

    /// WCAG's ratio, from 1 to 21.
    pub fn contrast(self, other: Self) -> f64 {
        let [a, b] = [self, other].map(|colour| transform(&TO_XYZ, colour.linear())[1] + 0.05);
        a.max(b) / a.min(b)
    }

    fn lab(self) -> [f64; 3] {
        let root =
            |t: f64| if t > KNEE.powi(3) { t.cbrt() } else { t / (3.0 * KNEE * KNEE) + 4.0 / 29.0 };
        let [x, y, z] = transform(&TO_XYZ, self.linear()).map(root);
        [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
    }

    pub fn lch(self) -> Lch {
        let [lightness, a, b] = self.lab();
        Lch { lightness, chroma: a.hypot(b), hue: b.atan2(a).to_degrees().rem_euclid(360.0) }
    }

    /// ΔE of 1976.
    pub fn difference(self, other: Self) -> f64 {
        self.lab().iter().zip(other.lab()).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
    }
}

impl Lch {
    /// With as much of its chroma as a screen can show.
    pub fn colour(self) -> Colour {
        let linear = |chroma: f64| {
            let ((sin, cos), y) =
                (self.hue.to_radians().sin_cos(), (self.lightness + 16.0) / 116.0);
            let cube =
                |t: f64| if t > KNEE { t.powi(3) } else { 3.0 * KNEE * KNEE * (t - 4.0 / 29.0) };
            transform(&FROM_XYZ, [y + chroma * cos / 500.0, y, y - chroma * sin / 200.0].map(cube))
        };
        let (mut shown, mut step) = (0.0, self.chroma);
        for _ in 0..10 {
            let tried = (shown + step).min(self.chroma);
            if linear(tried).iter().all(|channel| (0.0..=1.0).contains(channel)) {
                shown = tried;
            }
            step /= 2.0;
        }
        Colour::from_linear(linear(shown))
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
        let digits = Some(text.strip_prefix('#').unwrap_or(text))
            .filter(|digits| digits.len() == 6 && !digits.starts_with('+'));
        digits
            .and_then(|digits| u32::from_str_radix(digits, 16).ok())
            .map(Self::hex)
            .ok_or("give a colour such as #ff8800")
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
