//! A picture's options, and the limits on its size.

use std::str::FromStr;

use crate::store::Fault;
use crate::words::{self, grouped};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The option that is at fault, and a clause that says why and what to do.
    #[error("`{0}` is not valid: {1}")]
    Refused(&'static str, String),
    #[error(transparent)]
    Store(#[from] Fault),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Svg,
    Pdf,
    Png,
    Jpeg,
    Webp,
}

impl Format {
    pub const ALL: [Self; 5] = [Self::Svg, Self::Pdf, Self::Png, Self::Jpeg, Self::Webp];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Png => "png",
            Self::Jpeg => "jpg",
            Self::Webp => "webp",
        }
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Self::Svg => "image/svg+xml",
            Self::Pdf => "application/pdf",
            Self::Png => "image/png",
            Self::Jpeg => "image/jpeg",
            Self::Webp => "image/webp",
        }
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(extension: &str) -> Result<Self, String> {
        let name = extension.to_lowercase().replace("jpeg", "jpg");
        words::one_of(&name, "formats", Self::ALL, Self::extension)
    }
}

/// Width and height in CSS pixels, of which an inch has 96.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Size(pub [f64; 2]);

/// The long side of each paper from A0 on, in millimetres. Its short side is the next one's long side.
const PAPER_SIDES: [f64; 7] = [1189.0, 841.0, 594.0, 420.0, 297.0, 210.0, 148.0];
const PIXELS_PER_INCH: f64 = 96.0;

fn in_pixels(millimetres: f64) -> f64 {
    millimetres / 25.4 * PIXELS_PER_INCH
}

impl Size {
    /// The width and the height in millimetres, if this is a paper's size. None of those is whole pixels.
    pub fn paper(self) -> Option<[f64; 2]> {
        let side = |pixels: f64| {
            PAPER_SIDES.into_iter().find(|&side| (in_pixels(side) - pixels).abs() < 1e-9)
        };
        Some([side(self.0[0])?, side(self.0[1])?])
    }
}

impl Default for Size {
    fn default() -> Self {
        Self([1600.0, 1000.0])
    }
}

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.to_lowercase();
        let paper = || {
            let name = text.strip_suffix("-portrait").unwrap_or(&text);
            let number: usize = name.strip_prefix('a')?.parse().ok()?;
            let [long, short] = *PAPER_SIDES.get(number..)?.first_chunk()?;
            let sides = if name == text { [long, short] } else { [short, long] };
            Some(sides.map(in_pixels))
        };
        let pixels = || {
            let (width, height) = text.split_once(['x', '×'])?;
            Some([width.parse::<u32>().ok()?, height.parse().ok()?].map(f64::from))
        };
        paper().or_else(pixels).map(Self).ok_or(
            "give pixels, as in 1600x1000, or a paper from A0 to A5, as in A2 or A2-portrait",
        )
    }
}

#[derive(Clone, Debug)]
pub struct Request {
    pub format: Format,
    pub size: Size,
    /// Output pixels per CSS pixel, along one side.
    pub scale: f64,
    /// Whether to leave out the title, the legend, the scale bar and the credit.
    pub is_bare: bool,
    /// Whether to draw shapes in the basemap's text colour alone.
    pub is_colourless: bool,
}

/// The largest picture allowed, in millions of pixels: `size` before scaling, and `scaled` after.
#[derive(Clone, Copy)]
pub struct Limits {
    size: f64,
    scaled: f64,
}

impl Limits {
    /// The limits for a picture written to a file: enough for A0 at 300 dpi.
    pub const FILE: Self = Self { size: 16.0, scaled: 150.0 };
    /// The limits for a picture that the server draws: enough for A2 at 200 dpi.
    pub const SERVED: Self = Self { size: 4.0, scaled: 16.0 };
}

impl Request {
    const SIDES: [f64; 2] = [64.0, 8000.0];
    const SCALES: [f64; 2] = [0.25, 8.0];
    /// The longest side that WebP allows, in pixels.
    const MOST_SCALED_SIDE: u32 = 16_383;

    pub fn dpi(&self) -> f64 {
        PIXELS_PER_INCH * self.scale
    }

    /// The width and height of raster output, in pixels.
    pub fn pixels(&self) -> [u32; 2] {
        self.size.0.map(|side| (side * self.scale).round() as u32)
    }

    pub fn check(&self, limits: Limits) -> Result<(), Error> {
        let ([width, height], [least, most]) = (self.size.0, Self::SIDES);
        if width.min(height) < least
            || width.max(height) > most
            || width * height > limits.size * 1e6
        {
            let why = format!(
                "a side can be from {least} to {most} pixels, and the whole at most {} million. To get more pixels, raise the scale",
                limits.size
            );
            return Err(Error::Refused("size", why));
        }
        let [least, most] = Self::SCALES;
        if !(least..=most).contains(&self.scale) {
            return Err(Error::Refused("scale", format!("give a number from {least} to {most}")));
        }
        let ([across, down], is_vector) =
            (self.pixels(), matches!(self.format, Format::Svg | Format::Pdf));
        if !is_vector
            && (across.max(down) > Self::MOST_SCALED_SIDE
                || f64::from(across) * f64::from(down) > limits.scaled * 1e6)
        {
            let (side, all) = (grouped(Self::MOST_SCALED_SIDE.into()), limits.scaled);
            let why = format!(
                "it makes {across} × {down} pixels, and the most is {side} on a side and {all} million in all. Lower it, or use SVG or PDF"
            );
            return Err(Error::Refused("scale", why));
        }
        Ok(())
    }
}
