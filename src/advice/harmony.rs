//! Moon and Spencer's aesthetic measure of a set of colours: their order divided by their complexity.
//!
//! From *Aesthetic Measure Applied to Color Harmony* (1944). Munsell coordinates are estimated from
//! CIELAB, which is close enough because the measure sorts differences into wide classes.

use super::Colour;

/// The limits between five classes of colour difference, then each class's score for order. The classes are
/// identity (below a just noticeable difference), first ambiguity, similarity, second ambiguity and contrast.
type Classes = ([f64; 4], [f64; 5]);
const HUE: Classes = ([1.0, 7.0, 12.0, 28.0], [1.5, 0.0, 1.1, 0.65, 1.7]);
const VALUE: Classes = ([0.05, 0.5, 1.5, 2.5], [-1.3, -1.0, 0.7, -0.2, 3.7]);
const CHROMA: Classes = ([0.2, 3.0, 5.0, 7.0], [0.8, 0.0, 0.1, 0.0, 0.4]);
/// The score for order that replaces the score for hue when either colour of a pair is grey.
const GREY: f64 = 1.0;
const GREY_CHROMA: f64 = 0.5;

/// The CIELAB hues of Munsell's 5R, 5YR, 5Y and so on round to 5R, which are 10 of its 100 hue steps apart.
const PRINCIPAL_HUES: [f64; 11] =
    [25.0, 63.0, 91.0, 115.0, 162.0, 194.0, 231.0, 271.0, 315.0, 352.0, 385.0];

/// A colour's approximate Munsell hue, value and chroma.
pub fn munsell(colour: Colour) -> [f64; 3] {
    let lch = colour.lch();
    let angle = (lch.hue - PRINCIPAL_HUES[0]).rem_euclid(360.0) + PRINCIPAL_HUES[0];
    let sector = PRINCIPAL_HUES[1..10].partition_point(|&next| next <= angle);
    let along =
        (angle - PRINCIPAL_HUES[sector]) / (PRINCIPAL_HUES[sector + 1] - PRINCIPAL_HUES[sector]);
    [10.0 * (sector as f64 + along), lch.lightness / 10.0, lch.chroma / 5.0]
}

/// The aesthetic measure of some Munsell colours. Above about 0.5, they go well together.
pub fn measure(colours: &[[f64; 3]]) -> f64 {
    let (mut order, mut complexity) = (0.0, colours.len() as f64);
    for (i, a) in colours.iter().enumerate() {
        for b in &colours[..i] {
            let [turn, value, chroma] = [0, 1, 2].map(|term| (a[term] - b[term]).abs());
            let hue = (a[2].min(b[2]) >= GREY_CHROMA).then_some((turn.min(100.0 - turn), HUE));
            order += if hue.is_none() { GREY } else { 0.0 };
            let differences = [(value, VALUE), (chroma, CHROMA)].into_iter().chain(hue);
            for (difference, (limits, factors)) in differences {
                let class = limits.partition_point(|&limit| limit <= difference);
                order += factors[class];
                complexity += f64::from(class > 0);
            }
        }
    }
    order / complexity
}
