//! The sizes of labels and names. The builder uses them to leave room, and the styles to set the text.

use crate::grid::UNITS_PER_PIXEL;

const WEIGHTS: u8 = 8;

/// The font size of members' names, in pixels.
pub const NAME_PIXELS: f64 = 10.0;

/// A label's weight class, from 1 to 8. Each class covers an equal range of relevance.
pub fn weight(relevance: f64) -> u8 {
    ((relevance * f64::from(WEIGHTS)) as u8 + 1).min(WEIGHTS)
}

/// The font size of a shape's label, in pixels.
pub fn label_pixels(relevance: f64) -> f64 {
    12.5 + 9.5 * relevance
}

/// About how wide `text` is at a size in pixels, in tile units. It errs on the wide side.
pub fn width(text: &str, pixels: f64) -> i64 {
    let ems = |c: char| match c {
        ' ' | 'i' | 'j' | 'l' | 'I' | 'f' | 'r' | 't' | '.' | ',' | '\'' => 0.34,
        'm' | 'w' | 'M' | 'W' => 0.92,
        '\u{2e80}'.. => 1.0,
        _ if c.is_uppercase() => 0.72,
        _ => 0.62,
    };
    (text.chars().map(ems).sum::<f64>() * pixels * f64::from(UNITS_PER_PIXEL)) as i64
}
