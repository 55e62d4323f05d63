//! The sizes of labels and names. The builder leaves room by them, and the styles set type by them.

use crate::grid::UNITS_PER_PIXEL;

const WEIGHTS: u8 = 8;

/// The size of members' names.
pub const NAME_PIXELS: f64 = 10.0;

/// From 1 to 8, by equal ranges of relevance.
pub fn weight(relevance: f64) -> u8 {
    ((relevance * f64::from(WEIGHTS)) as u8 + 1).min(WEIGHTS)
}

/// The size of a shape's label.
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
