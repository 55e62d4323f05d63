//! What a picture is made of, in the order of drawing. Lengths are CSS pixels, and y runs down.

use tiny_skia::Pixmap;

use crate::advice::Colour;
use crate::fonts::{Glyph, Line};

pub type Xy = [f64; 2];

pub struct Scene {
    pub size: Xy,
    pub title: String,
    pub ground: Colour,
    pub items: Vec<Item>,
}

pub enum Item {
    /// The rings are filled by the even-odd rule.
    Polygon {
        rings: Vec<Vec<Xy>>,
        fill: Option<Paint>,
        stroke: Option<Stroke>,
    },
    Line {
        points: Vec<Xy>,
        stroke: Stroke,
    },
    Circle {
        at: Xy,
        radius: f64,
        fill: Paint,
        stroke: Option<Stroke>,
    },
    /// A raster image. `pixel` is the side of one of its pixels, in CSS pixels.
    Image {
        at: Xy,
        pixel: f64,
        pixels: Pixmap,
    },
    Text(Text),
}

impl Item {
    pub fn rectangle([x, y]: Xy, [width, height]: Xy, fill: Paint) -> Self {
        let ring = vec![[x, y], [x + width, y], [x + width, y + height], [x, y + height]];
        Self::Polygon { rings: vec![ring], fill: Some(fill), stroke: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Paint {
    pub colour: Colour,
    pub opacity: f64,
}

impl Paint {
    /// Parses `#rrggbb` or `#rrggbbaa`.
    pub fn parse(text: &str) -> Option<Self> {
        let (colour, alpha) = text.split_at_checked(7)?;
        let opacity = u8::from_str_radix(alpha, 16).map_or(1.0, |alpha| f64::from(alpha) / 255.0);
        Some(Self { colour: colour.parse().ok()?, opacity })
    }

    pub fn faded(self, opacity: f64) -> Self {
        Self { opacity: self.opacity * opacity, ..self }
    }

    pub fn stroke(self, width: f64) -> Stroke {
        Stroke { paint: self, width }
    }
}

impl From<Colour> for Paint {
    fn from(colour: Colour) -> Self {
        Self { colour, opacity: 1.0 }
    }
}

/// A line whose joins and ends are round.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stroke {
    pub paint: Paint,
    pub width: f64,
}

/// A letter's position and direction: the left end of its baseline, and the unit vector along that.
#[derive(Clone, Copy, Debug)]
pub struct LetterPose {
    pub at: Xy,
    pub along: Xy,
}

impl LetterPose {
    /// The point that is `x` along the letter's baseline, and `y` below it.
    pub fn place(self, [x, y]: Xy) -> Xy {
        let Self { at, along: [cos, sin] } = self;
        [at[0] + x * cos - y * sin, at[1] + x * sin + y * cos]
    }
}

pub struct Text {
    pub line: Line,
    /// The font size, in pixels per em.
    pub size: f64,
    /// The position and direction of each letter of `line`.
    pub stands: Vec<LetterPose>,
    pub fill: Paint,
    /// An outline that is drawn under all the letters.
    pub halo: Option<Stroke>,
}

impl Text {
    /// Horizontal text, whose baseline starts at `[x, y]`.
    pub fn level(line: Line, [mut x, y]: Xy, size: f64, fill: impl Into<Paint>) -> Self {
        let mut stands = Vec::new();
        for letter in &line.letters {
            stands.push(LetterPose { at: [x, y], along: [1.0, 0.0] });
            x += letter.advance * size;
        }
        Self { line, size, stands, fill: fill.into(), halo: None }
    }

    /// Each glyph, with the position and direction of its own origin, and the text of its letter.
    pub fn glyphs(&self) -> impl Iterator<Item = (&Glyph, LetterPose, &str)> {
        self.line.letters.iter().zip(&self.stands).flat_map(move |(letter, stand)| {
            letter.glyphs.iter().map(move |glyph| {
                let at = stand.place(glyph.offset.map(|ems| ems * self.size));
                (glyph, LetterPose { at, ..*stand }, &self.line.text[letter.text.clone()])
            })
        })
    }
}

/// The minimum and maximum corners of the bounding box of some points.
pub fn extent<'a>(places: impl IntoIterator<Item = &'a Xy>) -> [Xy; 2] {
    places.into_iter().fold([[f64::MAX; 2], [f64::MIN; 2]], |[min, max], at| {
        [[0, 1].map(|axis| min[axis].min(at[axis])), [0, 1].map(|axis| max[axis].max(at[axis]))]
    })
}
